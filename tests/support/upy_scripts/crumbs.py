"""Runs under MicroPython: the status of a rig with many alarms, from a heap with only small holes.

Arguments: the rig's folder, and the size of the holes. Prints the document.
"""

import gc
import struct
import sys

from tank_board import TankBoard

from rigfw.hardware.flash import FolderFlash
from rigfw.modbus.registers import SELECT, STATUS, WINDOW, WINDOW_BYTES
from rigfw.rig import Rig


def part_of_status(offset):
    request = struct.pack(">BHHHHBHIH", 23, WINDOW, 125, SELECT, 4, 8, STATUS, 0, offset)
    rig.server.handle(request, 0, len(request), reply, "modbus")
    assert reply[1] == 23, rig.server.refusal
    return bytes(reply[11 : 11 + (reply[9] << 8 | reply[10])])


def crumble(hole_bytes):
    """Fill the heap with blocks, and free every other one."""
    blocks = [None] * (gc.mem_free() // hole_bytes + 100)
    try:
        for at in range(len(blocks)):
            blocks[at] = bytearray(hole_bytes)
    except MemoryError:
        for at in range(0, len(blocks), 2):
            blocks[at] = None
    return blocks


rig, reply = Rig(TankBoard(FolderFlash(sys.argv[1]))), bytearray(256)
for number in range(40):
    rig.controller.alarms.get("service_failed", f"service {number}").set(True)
part_of_status(0)  # loads the modules
gc.collect()
kept = crumble(int(sys.argv[2]))
for offset in range(0, 0xFFFF, WINDOW_BYTES):
    part = part_of_status(offset)
    sys.stdout.write(part)
    if len(part) < WINDOW_BYTES:
        break
