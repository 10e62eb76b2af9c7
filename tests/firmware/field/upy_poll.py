"""Runs under MicroPython: the whole firmware in real time, with its probe bus on a pty.

Arguments: a settings document and the pty's descriptor. It prints the readings and the alarms
whenever they change. After each idle scan it polls once more with the heap locked.
"""

import json
import sys
import time

import micropython
from ram_flash import RamFlash
from tank_board import FilePort, TankBoard

from rigfw.control.readings import QUALITIES
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings

flash = RamFlash()
with open(sys.argv[1], "rb") as file:
    StoredSettings(flash).save(document.loads(file.read()))
board = TankBoard(flash)
board.probe_bus = FilePort(int(sys.argv[2]))
rig = Rig(board)
controller = rig.controller
shown = None
then = time.ticks_ms()
while True:
    if rig.scan():
        board.probe_bus, port = board.bus, board.probe_bus  # a line on which nothing comes
        micropython.heap_lock()
        rig.field.poll()
        micropython.heap_unlock()
        board.probe_bus = port
        time.sleep_ms(2)
        now = time.ticks_ms()
        board.pass_time(min(time.ticks_diff(now, then), 10))  # a loaded machine slows it down
        then = now
    state = {r.name: r.value if r.good else QUALITIES[r.quality] for r in controller.reading_list}
    state["alarms"] = sorted(alarm.name for alarm in controller.alarms.all if alarm.active)
    if state != shown:
        shown = state
        print(json.dumps(state))
