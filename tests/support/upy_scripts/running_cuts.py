"""Runs under MicroPython: one rig at work on littlefs, whose power is cut again and again.

Arguments: a settings document, how many cuts, and optionally what the firmware is to forget, as a
planted fault. After each cut, what the rig remembers is held against what its relays truly did.
"""

import json
import random
import sys

from ram_flash import RamFlash
from tank_board import EFFLUENT, INFLUENT, TankBoard

from rigfw.control.cycle import states
from rigfw.control.cycle.cycle import Cycle
from rigfw.control.cycle.level import Level
from rigfw.control.dosing.dailycap import DailyCap
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings

CARBON = 8  # its relay bit
CARBON_ML_MIN, CAP_ML, PULSE_ML = 50, 2000, 160
DAY_MS = 86_400_000
SLACK_L = 3  # the floats' debounce, and a step of this tank
PLANTED = {
    "totals": (Cycle, "restore", lambda *_: None),
    "cap": (DailyCap, "restore", lambda *_: None),
    "level": (Level, "save", lambda level: [level.risen_ms, 0, 0]),
}


class Board(TankBoard):
    age_ms = carbon_ms = in_ul = 0

    def pass_time(self, dt):
        super().pass_time(dt)
        self.age_ms += dt
        self.in_ul += 461 * dt * (self.relays & INFLUENT)
        if self.relays & CARBON:
            self.carbon_ms += dt
            pulses.append((self.age_ms, dt))

    def carbon_ml(self):
        return self.carbon_ms * CARBON_ML_MIN // 60_000

    def last_day_ml(self):
        while pulses and pulses[0][0] <= self.age_ms - DAY_MS:
            pulses.pop(0)
        return sum(ms for _, ms in pulses) * CARBON_ML_MIN // 60_000


def run(rig, ms, until=lambda: False):
    """Returns the litres that the rig has shown, with nothing left to save."""
    end_ms, shown_l = board.age_ms + ms, 0
    while not chip.dead and board.age_ms < end_ms:
        idle_ms = rig.scan()
        if idle_ms and not chip.dead:
            shown_l = rig.controller.supply.treated_l
            if until():
                break
            board.rest(min(idle_ms, end_ms - board.age_ms))
            assert board.last_day_ml() <= CAP_ML, "the cap was passed"
    return shown_l


def boot(cut_in=-1):
    board.relays = 0
    chip.cut_in, chip.dead = -1, False
    board.flash = RamFlash(chip)
    chip.cut_in, chip.torn = cut_in, random.getrandbits(1)
    return Rig(board)


def check(rig, shown_l):
    cycle, carbon = rig.controller.supply, rig.controller.doser("carbon")
    assert shown_l <= cycle.treated_l, "litres were forgotten"
    assert cycle.treated_l <= 1.1 * board.in_ul / 1_000_000, "litres were invented"
    assert board.carbon_ml() <= carbon.total_ml, "carbon was forgotten"
    assert carbon.total_ml <= board.carbon_ml() + PULSE_ML * sum(cuts.values()), (
        "carbon was invented"
    )
    assert board.last_day_ml() <= carbon.cap.used_ul // 1000, "the cap was forgotten"
    if cycle.state == states.FILLING:
        highest_l = max(0, rig.controller.save()["cycle/budget"][0]) * 461 // 1_000_000
        assert board.level_ul // 1_000_000 <= highest_l + SLACK_L, "the level is above the estimate"
    assert not rig.controller.alarms.get("state_lost").active


def cut_in_a_write(rig):
    chip.cut_in, chip.torn = random.randrange(12), random.getrandbits(1)
    return run(rig, DAY_MS)


def cut_in_a_dose(rig):
    shown_l = run(rig, 2 * DAY_MS, lambda: board.relays & CARBON)
    assert board.relays & CARBON and board.relays & EFFLUENT, "it has stopped dosing"
    return max(shown_l, run(rig, random.randrange(1, 20_000)))


def cut_at_any_time(rig):
    return run(rig, random.randrange(1, 3_600_000))


def cut_in_a_boot(rig):
    run(boot(random.randrange(5)), 60_000)
    return 0


random.seed(11)
if sys.argv[3:]:
    setattr(*PLANTED[sys.argv[3]])
pulses = []
board = Board(RamFlash())
chip = board.flash.chip
with open(sys.argv[1], "rb") as file:
    StoredSettings(board.flash).save(document.loads(file.read()))
kinds = (cut_in_a_write, cut_in_a_dose, cut_at_any_time, cut_in_a_boot)
cuts = {kind.__name__: 0 for kind in kinds}
rig, shown_l = boot(), 0
for n in range(int(sys.argv[2])):
    kind = kinds[n % len(kinds)]
    shown_l = max(shown_l, kind(rig))
    cuts[kind.__name__] += 1
    rig = boot()
    check(rig, shown_l)
facts = {"cuts": cuts, "days": board.age_ms // DAY_MS, "batches": rig.controller.supply.batches}
facts["booked"] = rig.controller.supply.treated_l * 1_000_000 / board.in_ul
print(json.dumps(facts))
