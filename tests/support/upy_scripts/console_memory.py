"""Runs under MicroPython: the heap that the console takes. Arguments: the rig's folder."""

import gc
import json
import sys

import micropython
from tank_board import Keys, TankBoard

from rigfw.console.terminal import IDLE_TIMEOUT_S
from rigfw.hardware.flash import FolderFlash
from rigfw.loader.overlays import LINGER_MS, Overlays
from rigfw.rig import Rig

VISIT = b"status\rhelp\rio\rlog\rget cycle\rtime\rack\rwatch\rq\rselftest\rq\rcalibrate carbon\rq\r"


class Board(TankBoard):
    def ticks_us(self):
        return self.line_us


def used():
    gc.collect()
    return gc.mem_alloc()


def settle():
    while not rig.scan() or board.usb.waiting:
        pass


def poll_without_a_heap():
    poll = rig._console.poll
    micropython.heap_lock()
    for _ in range(100):
        board.line_us += 100_000
        poll()
    micropython.heap_unlock()


def visit():
    board.usb.waiting = VISIT
    settle()
    poll_without_a_heap()
    awake = used()
    board.line_us += IDLE_TIMEOUT_S * 1_000_000
    settle()
    board.line_us += LINGER_MS * 1000
    settle()
    return awake, used()


board = Board(FolderFlash(sys.argv[1]), usb=Keys())
board.line_us = 0
rig = Rig(board, Overlays(lambda: board.line_us // 1000))
settle()
poll_without_a_heap()
before = used()
awake, asleep = visit()
print(
    json.dumps({"awake": awake - before, "asleep": asleep - before, "again": visit()[1] - before})
)
