"""How soon a Modbus reply starts, beside micropython-modbus on the same image."""

import functools
from statistics import median

from pilotrig.device import flash_image as packer
from tests.benchmarks.needs import given
from tests.emulator.pico import Pico
from tests.emulator.rig import MPY_VERSION, file_system
from tests.support import modbus
from tests.support.simulated_rig import framed

COUNTS = (1, 125)  # of registers
ROUNDS = 25
PEER_MAIN = b"""
from machine import Pin
from umodbus.serial import ModbusRTU
server = ModbusRTU(1, baudrate=19200, parity=0, pins=(Pin(0), Pin(1)), uart_id=0)
server.add_hreg(0, [0] * 125)
print("serving")
while True:
    server.process()
"""


def delays_ms(pico, count):
    delays = []
    for turn in range(ROUNDS):
        pico.run_ms(10 + 0.37 * turn)  # so that requests meet different parts of the loop
        reply, delay_us = pico.uart[0].exchange(framed(b"\x01" + modbus.read(3, 0, count)))
        assert reply == framed(reply[:-2]) and len(reply) == 5 + 2 * count
        delays.append(delay_us / 1000)
    return delays


@functools.cache
def peer_ms(uf2, folder):
    """Compiled like our own firmware. It is only measured: none of it is kept."""
    compiler = [packer._compiler(MPY_VERSION)]
    files = {
        f"umodbus/{path.stem}.mpy": packer._compile(path.name, path.read_text("utf-8"), compiler)
        for path in (folder / "umodbus").glob("*.py")
    }
    with Pico(uf2, file_system(uf2, files | {"main.py": PEER_MAIN})) as pico:
        pico.run_until(lambda: b"serving" in pico.usb.heard, 10_000, step_ms=20)
        return {count: median(delays_ms(pico, count)) for count in COUNTS}


def measure(subject):
    rig = subject.pumping()
    silence_ms = 3.5 * rig.master.char_us / 1000
    for count, theirs in peer_ms(rig.image.path, given("PEER")).items():
        delays = delays_ms(rig, count)
        assert min(delays) >= silence_ms
        ours = median(delays)
        yield (
            f"{count} registers in {ours:.2f} ms ({min(delays):.2f} to {max(delays):.2f}) against "
            f"{theirs:.2f} ms: {ours / theirs:.3f}; without the line's silence of "
            f"{silence_ms:.2f} ms, {(ours - silence_ms) / (theirs - silence_ms):.3f}"
        )
