"""A dose that waits: for the air to stop, or for its phase of a sequence."""

import pytest

from tests.firmware.control.desk import DAY, HOUR, MINUTE, SECOND, Desk, refusal

PAUSES = """
[output]
influent = { analog = 1 }
air = { relay = 1 }
methanol = { relay = 2 }
[feed]
flow_l_h = 10
pump_l_h = 20
[timer.air]
output = "air"
on_min = 80
every_min = 120
[doser.methanol]
mode = "fixed"
fixed_ml_min = 0.5
pump_ml_min = 10
daily_cap_l = 2
not_with = "air"
"""
BATCHES = """
[switch]
low = { input = 1 }
high = { input = 2 }
[output]
influent = { relay = 1 }
effluent = { relay = 2 }
air = { relay = 3 }
waste = { relay = 4 }
[sequence]
flow_l_h = 600
pump_l_h = 600
[phase]
fill = { order = 1, runs = "influent", time_min = 30 }
aerate = { order = 2, runs = "air", time_min = 60 }
decant = { order = 3, runs = "effluent", time_min = 30 }
[doser.waste]
mode = "fixed"
fixed_ml_min = 100
pump_ml_min = 1000
daily_cap_l = 60
in_phase = "aerate"
"""


def watch(desk, ms):
    """Each set of outputs that ran together."""
    seen = set()
    for _ in range(ms // (20 * SECOND)):
        desk.run(20 * SECOND)
        seen.add(frozenset(desk.running()))
    return seen


def ml(desk, doser):
    return desk.rig.doser(doser).total_ml


def test_what_the_water_earns_in_air_is_dosed_in_the_pause():
    desk = Desk(PAUSES)
    desk.run(HOUR)
    assert ml(desk, "methanol") == 0 and "never runs with air" in desk.why("methanol")
    assert not any({"air", "methanol"} <= running for running in watch(desk, 5 * HOUR))
    assert ml(desk, "methanol") == pytest.approx(0.5 * 360, rel=0.03)
    assert desk.alarms() == set()


@pytest.mark.parametrize(("first", "second"), [("air", "methanol"), ("methanol", "air")])
def test_nor_do_they_run_together_by_hand(first, second):
    desk = Desk(PAUSES)
    desk.mode("manual")
    desk.run(MINUTE)
    for name in first, second:
        desk.rig.outputs[name].run_by_hand(MINUTE)
        desk.run(SECOND)
    assert desk.running() == {"air"}


def test_a_power_cut_in_air_neither_loses_the_dose_that_waits_nor_repeats_it():
    desk = Desk(PAUSES)
    desk.run(HOUR)
    desk.save()
    desk.power_cut()
    desk.run(5 * HOUR)
    assert ml(desk, "methanol") == pytest.approx(0.5 * 360, rel=0.03)


def test_after_days_of_air_no_more_than_one_day_of_dose_has_waited():
    desk = Desk(PAUSES, timer__air__on_min=120, doser__methanol__daily_cap_l=10)
    desk.run(3 * DAY)
    desk.set(timer__air__on_min=0)
    desk.run(4 * HOUR)
    assert 0 < ml(desk, "methanol") <= 0.5 * 60 * (24 + 4)


def test_sludge_is_wasted_in_its_phase_for_the_water_that_came_before():
    desk = Desk(BATCHES)
    seen = watch(desk, 6 * HOUR)
    assert {running for running in seen if "waste" in running} == {frozenset({"air", "waste"})}
    assert ml(desk, "waste") == pytest.approx(3 * 30 * 100, rel=0.02)


def test_a_dose_cannot_wait_for_the_pump_that_carries_it():
    assert "neither a doser nor a pump" in refusal(PAUSES, doser__methanol__not_with="influent")
