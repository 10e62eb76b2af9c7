"""How a rig with no computer calls for help, and is answered: the contact, the LED, the button."""

import pytest

from rigfw.control.annunciator import LED_FAULT, LED_NOT_AUTO, LED_RUNNING, LED_WARNING
from tests.support.simulated_rig import HOUR, MINUTE, SECOND, SimulatedRig, recipe


@pytest.fixture
def bench():
    rig = SimulatedRig(recipe("drainage-unattended"), biology=False)
    rig.run(MINUTE)
    assert rig.on("healthy") and rig.board.led == LED_RUNNING
    return rig


def press(bench):
    bench.plant.inject("ack:stuck_on")
    bench.run(SECOND)
    bench.plant.cure("ack:stuck_on")
    bench.run(SECOND)


def test_a_fault_drops_the_contact_until_it_is_cured_whoever_acknowledges(bench):
    bench.plant.inject("blower:dead")
    bench.run_until(lambda: not bench.on("healthy"), 2 * HOUR)
    assert bench.on("alarm") and bench.board.led == LED_FAULT
    press(bench)
    assert not bench.on("alarm") and not bench.on("healthy") and bench.board.led == LED_FAULT
    assert bench.records("command")[-1].fields["source"] == "button"
    bench.plant.cure("blower:dead")
    bench.run_until(lambda: bench.on("healthy"), 2 * HOUR)
    assert bench.board.led == LED_RUNNING


def test_a_warning_shows_on_the_led_and_calls_nobody(bench):
    bench.type("refill 50\r")
    assert bench.alarms() == {"drum_low"}
    assert bench.on("healthy") and bench.board.led == LED_WARNING


def test_a_fault_that_has_passed_shows_until_the_button_is_pressed(bench):
    bench.plant.inject("stop:stuck_on")
    bench.run(SECOND)
    assert not bench.on("healthy")
    bench.plant.cure("stop:stuck_on")
    bench.run(MINUTE)
    assert bench.on("healthy") and bench.board.led == LED_WARNING
    press(bench)
    assert bench.board.led == LED_RUNNING


@pytest.mark.parametrize("mode", ["manual", "off"])
def test_out_of_auto_the_contact_is_open_and_cannot_be_closed_by_hand(bench, mode):
    assert "Error" in bench.type(f"mode {mode}\rrun healthy 60\r")
    bench.run(10 * SECOND)
    assert not bench.on("healthy") and bench.board.led == LED_NOT_AUTO


def test_in_safe_mode_the_contact_is_open(bench):
    for _ in range(4):
        bench.power_cut(cause="watchdog")
    bench.run(MINUTE)
    assert bench.rig.safe_mode and not bench.on("healthy") and bench.board.led == LED_FAULT


def test_a_stuck_button_acknowledges_nothing_even_after_a_restart(bench):
    bench.plant.inject("ack:stuck_on")
    bench.run(SECOND)
    bench.plant.inject("stop:stuck_on")
    bench.run(SECOND)
    bench.power_cut()
    bench.run(MINUTE)
    assert bench.on("alarm")


def test_an_output_that_a_timer_had_under_that_name_stays_the_timers():
    timer = '\n[timer.beat]\noutput = "healthy"\non_min = 1\nevery_min = 2\n'
    bench = SimulatedRig(recipe(output__healthy__relay=6) + timer, biology=False)
    bench.run(30 * SECOND)
    assert bench.on("healthy")
    bench.run(MINUTE)
    assert not bench.on("healthy")
