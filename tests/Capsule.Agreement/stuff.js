// Encodes or decodes each line of hex with npm's cobs, as the argument says.
const convert = require("cobs")[process.argv[2]];

for (const line of require("node:fs").readFileSync(0, "utf8").split("\n").slice(0, -1)) {
  console.log(Buffer.from(convert(Buffer.from(line, "hex"))).toString("hex").toUpperCase());
}
