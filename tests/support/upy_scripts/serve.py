"""Runs under MicroPython: the firmware behind two ptys. Arguments: folder, bus, usb, speed."""

import sys
import time

from tank_board import FilePort, Restart, TankBoard

from rigfw.hardware.flash import FolderFlash
from rigfw.rig import run


class PicoFlash(FolderFlash):
    def capacity(self):
        return 352 * 4096


class PacedBoard(TankBoard):
    step_ms = 2 * int(sys.argv[4])
    owed_ms = 0

    def rest(self, most_ms):
        if self.owed_ms <= 0:
            time.sleep_ms(2)
            self.owed_ms = self.step_ms
        dt = min(most_ms, self.owed_ms, self.until_float_ms())
        self.owed_ms -= dt
        self.pass_time(dt)


board = PacedBoard(PicoFlash(sys.argv[1]), FilePort(int(sys.argv[2])), FilePort(int(sys.argv[3])))
while True:
    try:  # noqa: SIM105
        run(board)
    except Restart:
        pass
