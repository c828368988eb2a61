"""For each line "WIDTH POLY INIT REFLECT XOR-OUT BYTES" in hex, prints the CRC that crcmod gives."""
import sys

import crcmod

for line in sys.stdin:
    *numbers, data = line.rstrip("\n").split(" ")
    width, poly, init, reflect, xor_out = (int(number, 16) for number in numbers)
    if reflect:
        init = int(f"{init:0{width}b}"[::-1], 2)

    # crcmod starts from the CRC of no bytes, not from the register's first value.
    crc = crcmod.mkCrcFun(1 << width | poly, init ^ xor_out, bool(reflect), xor_out)
    print(f"{crc(bytes.fromhex(data)):X}")
