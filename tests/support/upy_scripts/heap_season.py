"""Runs under MicroPython: the heap in use at the end of each day, on a rig that people visit.

Arguments: a folder that holds the rig's files, and days. Each day a logger reads the status and
the journal; every other day someone comes to the console, and enters a lab value.
"""

import gc
import struct
import sys
from array import array

from tank_board import MASK, Keys, TankBoard

from rigfw.hardware.flash import FolderFlash
from rigfw.loader.overlays import Overlays
from rigfw.modbus.registers import JOURNAL, SELECT, STATUS, WINDOW
from rigfw.rig import Rig


class Board(TankBoard):
    def ticks_us(self):
        return 1000 * self.seconds & MASK


class PicoFlash(FolderFlash):
    def capacity(self):
        return 352 * 4096


def read_window(which, argument):
    request = struct.pack(">BHHHHBHIH", 23, WINDOW, 125, SELECT, 4, 8, which, argument, 0)
    rig.server.handle(request, 0, len(request), bytearray(256), "modbus")


board = Board(PicoFlash(sys.argv[1]), usb=Keys())
rig = Rig(board, Overlays(board.ticks_ms))
used = array("i", [0] * int(sys.argv[2]))
for day in range(len(used)):
    read_window(STATUS, 0)
    read_window(JOURNAL, rig.journal.next_seq - 1)
    if day % 2 == 0:
        board.usb.waiting = b"status\rlog\rnitrate %d\rrefill carbon\rack\r" % (20 + day % 10)
    while board.seconds < (day + 1) * 86400:
        idle_ms = rig.scan()
        if idle_ms and not board.usb.waiting:
            board.rest(idle_ms)
    gc.collect()
    used[day] = gc.mem_alloc()
assert not [alarm for alarm in rig.controller.alarms.listed() if alarm.name == "service_failed"]
print(list(used))
