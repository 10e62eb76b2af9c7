"""Each check of the plant, and the check of liveness, catches a firmware that is wrong."""

import pytest

from rigfw.control.cycle.cycle import Cycle
from rigfw.control.cycle.level import Level
from rigfw.control.cycle.retries import Retries
from rigfw.control.cycle.states import FULL
from rigfw.control.dosing.deferred import Deferred
from rigfw.control.dosing.dosecheck import DoseCheck
from rigfw.control.dosing.doser import Doser
from rigfw.control.outputs import ON
from tests.scenarios.safety.mishaps import Mishaps
from tests.support.simulated_rig import DAY, HOUR

UPPER_ICED = ["high:stuck_off", "high_high:stuck_off"]
DRY_UNSEEN = ["sump_low:stuck_off", "sump:dry"]


def guard_always_closed(check, dt):
    check._guard.ask(ON, "planted")
    return HOUR


def never_stops(cycle):
    cycle.io.outputs["influent"].ask(ON, "planted")
    return cycle._end_fill(FULL) if cycle._floats.full else ""


def forgets_to_pay(doser, dt, meter=Doser._meter):
    credit_ul, ul = doser.credit_ul, meter(doser, dt)
    doser.credit_ul = credit_ul
    return ul


# What the check says: (the recipe, the plant's faults, what is planted in the firmware)
PLANTED = {
    "over the rim": ("drainage-mbbr", UPPER_ICED, (Level, "room_ms", lambda _: DAY)),
    "ran dry": ("drainage-mbbr", DRY_UNSEEN, (Cycle, "_filling", never_stops)),
    "more carbon than": ("drainage-mbbr", [], (Doser, "_meter", forgets_to_pay)),
    "carbon in a day|more carbon than": (
        "drainage-unattended", ["carbon:welded"], (DoseCheck, "step", guard_always_closed),
    ),
    "it stands still": (
        "drainage-mbbr", ["effluent:dead"], (Retries, "is_latched", lambda w: w.failures > 2),
    ),
}  # fmt: skip


def live_through(name, faults):
    world = Mishaps(name)
    world.wait(4 * HOUR)
    for fault in faults:
        world.inject(fault)
    world.wait(DAY)
    world.mend_and_leave()


@pytest.mark.parametrize("caught", PLANTED)
def test_the_sound_firmware_passes_and_the_planted_fault_is_caught(monkeypatch, caught):
    name, faults, planted = PLANTED[caught]
    live_through(name, faults)
    monkeypatch.setattr(*planted)
    with pytest.raises(AssertionError, match=caught):
        live_through(name, faults)


def test_methanol_that_does_not_wait_for_the_air_to_stop_is_caught(monkeypatch):
    def forgets_the_air(deferred, supply, phase, air, follow=Deferred.follow):
        deferred.io.outputs["methanol"].rival = None
        follow(deferred, supply, phase, None)

    def run_both_by_hand():
        world = Mishaps("sharon-methanol")
        world.mode("manual")
        world.wait(70_000)
        for output in "air", "methanol":
            world.run_by_hand(output, 30)
            world.wait(5000)

    run_both_by_hand()
    monkeypatch.setattr(Deferred, "follow", forgets_the_air)
    with pytest.raises(AssertionError, match="methanol runs with air"):
        run_both_by_hand()
