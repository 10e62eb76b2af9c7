"""The batch sequence."""

import pytest

from rigfw.control.cycle import batch
from tests.firmware.control.desk import HOUR, MINUTE, SECOND, Desk, refusal, sensor

SBR = f"""
{sensor("ammonium", "nh4_n", 1)}
[switch]
low = {{ input = 1 }}
high = {{ input = 2 }}
stop = {{ input = 5 }}
spent = {{ sensor = "ammonium", trips = "below", threshold = 5 }}
[output]
influent = {{ relay = 1, min_off_s = 0 }}
effluent = {{ relay = 2, min_off_s = 0 }}
air = {{ relay = 3, min_off_s = 0 }}
mixer = {{ relay = 4, min_off_s = 0 }}
[sequence]
flow_l_h = 600
pump_l_h = 600
[phase]
fill = {{ order = 10, runs = "influent, mixer", time_min = 30, end_on = "high" }}
react = {{ order = 20, runs = "air mixer", time_min = 120, end_on = "spent", at_timeout = "go_on" }}
settle = {{ order = 30, time_min = 40 }}
decant = {{ order = 40, runs = "effluent", time_min = 15, end_on = "low" }}
"""
BURSTS = """
[timer.bursts]
output = "air"
on_min = 2
every_min = 10
"""


def started(text=SBR, **values):
    desk = Desk(text, **values)
    desk.read(ammonium=40)
    return desk


def state(desk):
    return desk.channel("sequence"), desk.phase, desk.running()


def test_phases_end_on_a_float_on_a_reading_and_on_time():
    desk = started()
    desk.run(20 * MINUTE)
    assert state(desk) == ("fill", "filling", {"influent", "mixer"})
    desk.switch("high")
    desk.run(HOUR)
    assert state(desk) == ("react", "holding", {"air", "mixer"})
    desk.read(ammonium=4)
    desk.run(40 * MINUTE)
    assert state(desk) == ("settle", "holding", set())
    assert "phase settle" in desk.why("air")
    desk.run(SECOND)
    assert state(desk) == ("decant", "emptying", {"effluent"})
    desk.switch("high", False)
    desk.run(598 * SECOND)
    desk.switch("low")
    assert state(desk) == ("fill", "filling", {"influent", "mixer"})
    assert [batch[:5] for batch in desk.rig.batches_ended] == [[1, 200, 1201, 600, 0]]
    assert (desk.alarms(), desk.starts["mixer"]) == (set(), 2)


def test_a_time_out_warns_until_that_phase_next_ends_well():
    desk = started()
    desk.run(205 * MINUTE)
    assert desk.alarms() == {("phase_timeout", "fill"), ("phase_timeout", "decant")}
    assert desk.rig.batches_ended[0][4] == batch.TIMED_OUT
    desk.switch("high")
    assert desk.alarms() == {("phase_timeout", "decant")}


def test_a_timer_gives_its_bursts_only_in_the_phases_that_run_the_air():
    desk = started(SBR + BURSTS)
    desk.run(205 * MINUTE)
    assert (desk.on_ms["air"], desk.starts["air"]) == (24 * MINUTE, 12)


def test_by_hand_anything_runs_in_any_phase_but_never_both_pumps():
    desk = started()
    desk.mode("manual")
    for name in ("air", "effluent", "influent"):
        desk.rig.outputs[name].manual_ms = MINUTE
        desk.read()
    assert desk.running() == {"air", "effluent"}


@pytest.mark.parametrize("how", ["off", "stop"])
def test_the_phase_waits_while_the_rig_is_stopped(how):
    desk = started()
    desk.run(10 * MINUTE)
    desk.mode("off") if how == "off" else desk.switch("stop")
    desk.run(90 * MINUTE)
    assert state(desk) == ("fill", "waiting", set())
    desk.mode("auto") if how == "off" else desk.switch("stop", False)
    desk.run(HOUR)
    assert desk.on_ms["influent"] == 30 * MINUTE


def test_a_power_cut_repeats_at_most_five_minutes_of_a_fill():
    desk = started()
    desk.run(24 * MINUTE)
    desk.power_cut()
    desk.run(HOUR)
    assert desk.on_ms["influent"] == 34 * MINUTE


def test_a_probe_that_has_not_spoken_since_a_power_cut_ends_no_phase():
    desk = started()
    desk.run(HOUR)
    desk.power_cut()
    desk.run(10 * SECOND)
    desk.read(ammonium=40)
    desk.run(MINUTE)
    assert desk.channel("sequence") == "react"
    desk.read(ammonium=None)
    desk.run(SECOND)
    assert desk.channel("sequence") == "settle"


def test_new_settings_leave_the_phase_in_hand_running():
    desk = started()
    desk.run(HOUR)
    desk.set(phase__react__order=25, phase__react__time_min=31)
    assert (desk.channel("sequence"), desk.starts["air"]) == ("react", 1)
    desk.run(MINUTE)
    assert desk.channel("sequence") == "settle"


def test_when_the_phase_in_hand_is_removed_the_next_begins():
    desk = started()
    desk.run(HOUR)
    desk.set(phase__react=None)
    desk.run(39 * MINUTE)
    assert state(desk) == ("settle", "holding", set())


def test_floats_that_contradict_each_other_stop_both_pumps():
    desk = started()
    desk.switch("low")
    desk.switch("high")
    pumped = desk.on_ms["influent"]
    desk.run(10 * HOUR)
    assert (desk.on_ms["influent"], desk.on_ms["effluent"]) == (pumped, 0)
    assert ("level_conflict", "") in desk.alarms()


def test_the_batch_record_has_the_carbon_of_the_whole_fill():
    carbon = "[output.carbon]\nrelay = 5\n[carbon]\npump_ml_min = 20\ndaily_cap_l = 5\n"
    desk = started(SBR + carbon)
    desk.run(205 * MINUTE)
    _, volume_l, *_, earned_ul, dosed_ul, _ = desk.rig.batches_ended[0]
    assert earned_ul == pytest.approx(volume_l * 30.7 * 8 / 1.3, rel=0.001)
    assert 0.85 * earned_ul < dosed_ul <= earned_ul


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"phase__fill__runs": "influent effluent"}, "never run together"),
        ({"phase__fill__runs": "influent, mixr"}, "[output.mixr], which is not there"),
        ({"phase__fill__order": 20}, "phase fill has this number already"),
        ({"phase__fill__time_min": None}, "phase.fill.time_min: is missing"),
        ({"phase__settle__end_on": "low"}, "ends on time alone"),
        ({"phase": None}, "needs a [phase.NAME]"),
        ({"sequence": None}, "needs a [sequence]"),
        ({"output__alarm__relay": 8, "phase__settle__runs": "alarm"}, "rules of its own"),
        ({"feed__flow_l_h": 5, "feed__pump_l_h": 5}, "takes in water one way only"),
    ],
)
def test_a_sequence_that_cannot_work_is_refused(values, words):
    assert words in refusal(SBR, **values)
