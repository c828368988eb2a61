"""What a Python user writes today: pyserial, with a thread for each port. Only its CSV modes decode."""
import sys
import threading

import serial


def move(source, target):
    while True:
        data = source.read(source.in_waiting or 1)
        if target:
            target.write(data)


def parse_lines(source, _):
    while True:
        [float(column) for column in source.readline().split(b",")]


def parse_blocks(source, _):
    rest = b""
    while True:
        *lines, rest = (rest + source.read(source.in_waiting or 1)).split(b"\n")
        for line in lines:
            [float(column) for column in line.split(b",")]


mode, *paths = sys.argv[1:]
ports = [serial.Serial(path, 115200) for path in paths]
work = {"csv-lines": parse_lines, "csv-blocks": parse_blocks}.get(mode, move)
for pair in [ports] if mode == "relay" else [(port, None) for port in ports]:
    threading.Thread(target=work, args=pair).start()
print("ready", flush=True)
