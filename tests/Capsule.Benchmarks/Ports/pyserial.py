"""What a Python user writes today: pyserial, with a thread for each port. It decodes nothing."""
import sys
import threading

import serial


def move(source, target):
    while True:
        data = source.read(source.in_waiting or 1)
        if target:
            target.write(data)


mode, *paths = sys.argv[1:]
ports = [serial.Serial(path, 115200) for path in paths]
for pair in [ports] if mode == "relay" else [(port, None) for port in ports]:
    threading.Thread(target=move, args=pair).start()
print("ready", flush=True)
