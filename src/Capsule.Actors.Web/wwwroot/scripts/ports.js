/** @import { Layout, PortStatus, State } from "./types.js" */
import { Confirmation } from "./confirmation.js";
import { find, make, show } from "./dom.js";
import { count, printable } from "./format.js";
import { post } from "./station.js";

const RATE_SECONDS = 2;
const FIGURES = ["frames/s", "bytes/s", "sent", "noise", "lost", "bad sums", "mismatches", "restarts"];

/** @type {Record<string, string>} */
export const PORT_TONES = { open: "good", paused: "warn", down: "alarm" };

export class Ports {
  #list = find("#ports", HTMLElement);
  #hint = find("#ports-hint", HTMLElement);
  /** @type {Map<string, PortRow>} */
  #rows = new Map();
  #layout;

  /** @param {Layout} layout */
  constructor(layout) {
    this.#layout = layout;
    this.#list.replaceChildren();
  }

  /** @param {State} state */
  update({ status, now }) {
    for (const [name, row] of this.#rows) {
      if (Object.hasOwn(status.ports, name)) continue;
      row.element.remove();
      this.#rows.delete(name);
    }

    for (const [name, port] of Object.entries(status.ports)) {
      const row = this.#rows.get(name) ?? this.#add(name);
      for (const packet of this.#layout.packets) {
        if (packet.counted && status.packets[packet.name]?.port === name) row.counted.add(packet.name);
      }
      const lost = [...row.counted].reduce((sum, packet) => sum + (status.packets[packet]?.lost ?? 0), 0);
      row.update(port, now, row.counted.size > 0 ? lost : null);
    }

    const merges = Object.entries(status.merges).flatMap(([merge, { ports }]) =>
      Object.entries(ports).map(([name, port]) => `${merge}: ${name} heard ${port.heard}, ${port.only_heard} alone`),
    );
    const drops = Object.entries(status.dropped).filter(([, dropped]) => dropped > 0);
    show(
      this.#hint,
      [...merges, ...drops.map(([name, dropped]) => `${name} was slow and missed ${dropped}`)].join("\n"),
    );
  }

  /** @param {string} name */
  #add(name) {
    const row = new PortRow(name, this.#layout.mode === "operator");
    this.#rows.set(name, row);
    this.#list.append(row.element);
    return row;
  }
}

/** What the serial driver has counted, or "" while that is nothing. @param {PortStatus} port */
function lineErrors({ overruns, framing_errors, parity_errors }) {
  return Object.entries({ overruns, "framing errors": framing_errors, "parity errors": parity_errors })
    .flatMap(([name, errors]) => (errors ? [`${count(errors)} ${name}`] : []))
    .join(", ");
}

class PortRow {
  /** The packets with a counter that this port has delivered, whose loss is shown as its own. @type {Set<string>} */
  counted = new Set();
  #state = make("span", { className: "badge" });
  #detail = make("p", { className: "detail" });
  #button = make("button", { type: "button" });
  #confirmation = new Confirmation(this.#button);
  #figures = FIGURES.map(() => make("dd"));
  /** @type {{ now: number, port: PortStatus }[]} */
  #recent = [];
  #fault = "";

  /** @param {string} name @param {boolean} mayCommand */
  constructor(name, mayCommand) {
    this.#button.hidden = !mayCommand;
    this.#button.onclick = () =>
      this.#recent.at(-1)?.port.state === "paused"
        ? this.#ask(name, "resume")
        : this.#confirmation.ask(`Stop listening to ${name}`, () => this.#ask(name, "pause"));
    const figures = this.#figures.map((value, at) => make("div", {}, make("dt", {}, FIGURES[at] ?? ""), value));
    this.element = make(
      "section",
      { className: "port", ariaLabel: name },
      make("div", { className: "title" }, make("h3", {}, name), this.#state, this.#button),
      this.#detail,
      make("div", { className: "figures" }, make("dl", {}, ...figures), this.#confirmation.element),
    );
  }

  /** @param {PortStatus} port @param {number} now @param {number | null} lost */
  update(port, now, lost) {
    if (this.#recent.at(-1)?.port.state !== port.state) this.#fault = "";
    this.#recent = [...this.#recent.filter((old) => old.now >= now - RATE_SECONDS && old.now < now), { now, port }];
    show(this.#state, port.state, PORT_TONES[port.state]);
    show(this.#button, port.state === "paused" ? "Resume" : "Pause");
    const trouble = this.#fault || (port.state === "down" ? port.reason : "");
    const doubts = [port.warning, lineErrors(port)].filter(Boolean).join("; ");
    const detail = trouble || (doubts ? `${port.device}: ${doubts}` : port.device);
    show(this.#detail, printable(detail), trouble ? "alarm" : doubts ? "warn" : "");

    const faults = [lost, port.bad_checksums, port.mismatches, port.restarts];
    const values = [this.#rate("frames_in"), this.#rate("bytes_in"), port.frames_out, port.noise_bytes, ...faults];
    this.#figures.forEach((figure, at) => {
      const value = values[at] ?? null;
      show(figure, value === null ? "–" : count(value));
      figure.classList.toggle("fault", Boolean(value) && at >= values.length - faults.length);
    });
  }

  /** @param {"frames_in" | "bytes_in"} counter */
  #rate(counter) {
    const [first, last] = [this.#recent[0], this.#recent.at(-1)];
    return first && last && first !== last ? (last.port[counter] - first.port[counter]) / (last.now - first.now) : null;
  }

  /** @param {string} name @param {string} verb */
  async #ask(name, verb) {
    this.#fault = (await post(`api/ports/${name.split("/").map(encodeURIComponent).join("/")}/${verb}`)) ?? "";
  }
}
