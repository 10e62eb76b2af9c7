"""Runs under MicroPython: scans and register reads with the heap locked.

Argument: a settings document. Any allocation is a MemoryError, or an alarm if the scan absorbs it.
"""

import json
import sys

from micropython import heap_lock, heap_unlock
from ram_flash import RamFlash
from tank_board import MASK, NoPort, TankBoard

from rigfw.base.byteops import copy, crc16
from rigfw.loader.overlays import Overlays
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings


class Line(NoPort):
    def __init__(self):
        self.request = b""
        self.replies = self.replied_bytes = 0

    def any(self):
        return len(self.request)

    def readinto(self, buffer, count):
        size = len(self.request)
        copy(buffer, 0, self.request, 0, size)
        self.request = b""
        return size

    def write(self, buffer, count):
        self.replies += not crc16(buffer, 0, count)
        self.replied_bytes += count
        return count


class Board(TankBoard):
    def ticks_us(self):
        return 1000 * self.now_ms & MASK


def read(function, address, count):
    frame = bytes([1, function, address >> 8, address & 255, 0, count])
    return frame + crc16(frame, 0, 6).to_bytes(2, "little")


def run_ms(ms):
    for _ in range(ms // 4):
        rig.scan()
        board.pass_time(4)


def locked(seconds, request):
    """Returns how far the uptime in the registers moved on, which takes a control step."""
    image, line = rig.server.images.inputs, board.bus
    before_s = image[46] << 8 | image[47]
    heap_lock()
    for _ in range(seconds * 5):
        line.request = request
        run_ms(200)
    heap_unlock()
    return (image[46] << 8 | image[47]) - before_s


board = Board(RamFlash(), bus=Line())
with open(sys.argv[1], "rb") as file:
    StoredSettings(board.flash).save(document.loads(file.read()))
board.wet = sys.argv[2] == "filling"
rig = Rig(board, Overlays(board.ticks_ms))
run_ms(70_000)  # the pump starts, and the overlays go
requests = (read(4, 0, 1), read(4, 0, 125), read(3, 0, 125), read(3, 1010, 125))
facts = {"idle_s": locked(130, b""), "reading_s": sum(locked(5, one) for one in requests)}
facts["replies"], facts["replied_bytes"] = board.bus.replies, board.bus.replied_bytes
facts["alarms"] = [alarm.name for alarm in rig.controller.alarms.listed()]
facts["relays"] = board.relays
print(json.dumps(facts))
