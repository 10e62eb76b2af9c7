"""Runs `pilotrig` by the emulator's clock, which is several times slower than the real one.

So its time-outs are as long, beside the firmware's work, as they are with a board.
Arguments: the file in which cable.py keeps the time, and then those of the command.
"""

import mmap
import runpy
import struct
import sys
import time

real_sleep = time.sleep

with open(sys.argv.pop(1), "rb") as file:
    clock = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def monotonic(*_):  # pyserial makes a method of it
    return struct.unpack("d", clock[:])[0]


def sleep(seconds):
    end = monotonic() + seconds
    while monotonic() < end:
        real_sleep(0.001)


time.monotonic, time.sleep = monotonic, sleep
runpy.run_module("pilotrig", run_name="__main__", alter_sys=True)
