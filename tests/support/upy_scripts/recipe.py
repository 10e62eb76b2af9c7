"""Runs under MicroPython and CPython: two days of control, on readings that wander.

Argument: a settings document. Prints how long each output ran. Under MicroPython the second day's
steps run with the heap locked; on the first, objects still grow by attributes that were never set.
Then the whole firmware runs for ten minutes with a dead probe bus.
"""

import json
import sys

from rigfw.control.block import PHASES
from rigfw.control.blocks.feed import LUMP_MS
from rigfw.control.controller import Controller
from rigfw.settings import document

try:
    from micropython import heap_lock, heap_unlock
except ImportError:
    heap_lock = heap_unlock = int

STEP_MS = 20_000
STEPS_A_DAY = 86_400_000 // STEP_MS
EMPTYING = PHASES.index("emptying")
RANGES = {
    "oxygen": (0, 6000),
    "ph": (6900, 7700),
    "nh4_n": (0, 60_000),
    "no3_n": (1000, 9000),
    "no2_n": (0, 35_000),
    "po4_p": (0, 4000),
    "temperature": (4000, 36_000),
}


def wander(controller, step):
    for n, reading in enumerate(controller.reading_list):
        low, high = RANGES[reading.values["measures"]]
        period = 101 + 37 * n
        reading.update(low + (high - low) * abs(step % (2 * period) - period) // period)


def control_for_two_days(settings):
    controller = Controller()
    controller.configure(settings)
    supply, low = controller.supply, controller.switches.get("low")
    ran = {output.name: 0 for output in controller.output_list}
    locked = 0
    for step in range(2 * STEPS_A_DAY):
        wander(controller, step)
        closed = 0xFFFF
        if low and supply.phase == EMPTYING and supply.carrier.rival.on_ms > 600_000:
            closed ^= 1 << low.values["input"] - 1
        # A batch's record and the carbon's trim, once a minute, are made on the heap.
        trimming = "carbon" in settings and supply._lump_ms + STEP_MS >= LUMP_MS
        spared = step < STEPS_A_DAY or supply.phase == EMPTYING or trimming
        if not spared:
            locked += 1
            heap_lock()
        controller.step(STEP_MS, closed)
        if not spared:
            heap_unlock()
        controller.saved()
        for output in controller.output_list:
            ran[output.name] += output.level
    return {"ran": ran, "locked_steps": locked, "state": controller.save()}


def run_with_no_probes(settings):
    from ram_flash import RamFlash
    from tank_board import TankBoard

    from rigfw.rig import Rig
    from rigfw.settings.stored import StoredSettings

    board = TankBoard(RamFlash())
    StoredSettings(board.flash).save(settings)
    rig = Rig(board)
    while board.seconds < 600:
        board.rest(min(rig.scan(), 1000))
    return sorted({alarm.name for alarm in rig.controller.alarms.all if alarm.active})


with open(sys.argv[1], "rb") as file:
    settings = document.loads(file.read())
print(json.dumps(control_for_two_days(settings)))
if sys.implementation.name == "micropython":
    print(json.dumps(run_with_no_probes(settings)))
