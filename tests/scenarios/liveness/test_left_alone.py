"""The whole firmware, after someone has driven away."""

import pytest

from rigfw.storage.starts import MAX_FAILED_STARTS
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SECOND, SimulatedRig, recipe

DOOR = {"switch": "door", "delay_s": 60, "severity": "fault", "text": "The door is open. Shut it."}


def wet(name="drainage-mbbr", **values):
    return SimulatedRig(recipe(name, plant__inflow__flow_m3_d=60, **values), biology=False)


def carbon_l(bench):
    return bench.plant.totals.dosed_l.get("carbon", 0)


def test_a_forgotten_manual_mode_ends_twelve_hours_after_the_last_order():
    bench = wet()
    assert "After 12 h with no order it returns to auto" in bench.type("mode manual\r")
    bench.run(6 * HOUR)
    bench.type("run blower 5\r")
    bench.run(5 * HOUR)
    bench.power_cut()
    assert not bench.run(7 * HOUR - MINUTE, lambda: bench.on("influent"))
    assert bench.run(20 * MINUTE, lambda: bench.on("influent"))
    assert bench.records("command")[-1].fields == {
        "source": "time-out",
        "command": "mode",
        "detail": "auto",
    }


def test_off_stays_off_even_after_a_dialog_that_a_power_cut_ended():
    bench = wet()
    bench.type("mode off\rselftest\r")
    bench.power_cut()
    assert not bench.run(3 * DAY, lambda: bench.on("influent"))
    assert "Mode off" in bench.type("mode\r")


@pytest.mark.parametrize("power_cut", [False, True])
def test_a_tube_left_in_the_glass_holds_that_doser_alone(power_cut):
    bench = wet()
    bench.type("calibrate carbon\r")
    if power_cut:
        bench.power_cut()
    bench.run(DAY)
    bench.type("ack\r")
    bench.run(3 * HOUR)
    assert bench.controller.supply.batches > 10 and carbon_l(bench) == 0
    assert bench.alarms() == {"tube_out"}
    assert "doses again" in bench.type("calibrate carbon\ry\r")
    bench.run(2 * HOUR)
    assert carbon_l(bench) > 0 and "tube_out" not in bench.alarms()


def test_safe_mode_lights_the_lamp_and_tries_again_by_itself():
    bench = wet()
    for _ in range(MAX_FAILED_STARTS):
        bench.run(5 * MINUTE)
        bench.power_cut(cause="watchdog")
    bench.run(SECOND)
    assert bench.rig.safe_mode and bench.board.relays == 1 << 7
    bench.run_until(lambda: bench.on("influent"), 25 * MINUTE)
    bench.run(HOUR)
    assert bench.alarms() == set() and bench.rig.failed_starts == 0


def test_a_power_cycle_ends_safe_mode():
    bench = wet()
    for _ in range(MAX_FAILED_STARTS):
        bench.power_cut(cause="watchdog")
    bench.power_cut()
    bench.run_until(lambda: bench.on("influent"), MINUTE)


def test_a_selftest_of_high_high_in_a_fill_raises_nothing_and_the_fill_goes_on():
    bench = wet()
    bench.run(80 * MINUTE)
    bench.type("selftest high_high\ry\r")
    bench.run(2 * MINUTE)
    bench.plant.inject("high_high:stuck_on")
    bench.run(10 * SECOND)
    bench.plant.cure("high_high:stuck_on")
    bench.run_until(lambda: bench.controller.supply.batches == 2)
    assert "passed: high_high" in bench.records("note")[-1].fields["text"]
    assert bench.records("batch")[-1].fields["volume_l"] == 1000
    assert not bench.records("alarm")


def test_an_alarm_says_since_when_and_stays_listed_through_a_restart():
    bench = wet()
    bench.run(HOUR)
    bench.plant.inject("stop:stuck_on")
    bench.run(5 * HOUR)
    bench.power_cut(HOUR)
    assert "(since 2023-11-14 23:15 UTC)" in " ".join(bench.type("alarms\r").split())
    bench.plant.cure("stop:stuck_on")
    bench.run(HOUR)
    bench.power_cut()
    assert {alarm.name for alarm in bench.controller.alarms.listed()} == {"stop", "standstill"}
    assert "(rose 2023-11-14 23:15 UTC)" in " ".join(bench.type("alarms\r").split())


def test_an_alarm_of_ones_own_has_its_delay_its_severity_and_its_text():
    bench = wet(switch__door={"input": 6}, alarm__door=DOOR)
    bench.plant.inject("door:stuck_on")
    assert not bench.run(60 * SECOND, bench.alarms)
    bench.run(2 * SECOND)
    assert bench.on("alarm")
    assert "FAULT* own_fault: door: The door is open." in " ".join(bench.type("alarms\r").split())
    assert bench.records("alarm")[-1].fields["subject"] == "door: The door is open. Shut it."
    bench.plant.cure("door:stuck_on")
    bench.run(2 * SECOND)
    assert bench.alarms() == set()


def test_a_supply_that_sags_for_weeks_leaves_room_in_the_journal_for_a_later_alarm():
    bench = wet()
    while bench.board.now_ms < 21 * DAY:
        bench.run_until(lambda: bench.on("effluent"))
        bench.power_cut(5 * SECOND)
    bench.plant.inject("stop:stuck_on")
    bench.run(MINUTE)
    assert bench.records("alarm")[-1].fields["code"] == 8


def test_a_guarded_doser_is_calibrated_like_any_other():
    bench = wet("drainage-unattended")
    bench.run(MINUTE)
    bench.type("calibrate carbon\ry\r")
    bench.run(2 * MINUTE)
    assert carbon_l(bench) == pytest.approx(0.05, rel=0.001)
    assert bench.alarms() == set()
