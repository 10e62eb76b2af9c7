"""main.py, under real MicroPython."""

import pytest
import serial

from tests.support.pico.pins import JUMPER, RELAYS, RUNNING, STOP, relay_levels
from tests.support.simulated_rig import recipe


def alarms(pico):
    with pico.rig() as rig:
        return {alarm["name"] for alarm in rig.status()["alarms"]}


def test_a_rig_starts_with_its_relays_off_and_then_arms_the_watchdog(pico):
    pico.power_on(RUNNING).wait_for("watchdog")
    assert set(pico.events("pin")[:8]) == {(pin, 0) for pin in RELAYS}
    assert pico.events("timer")[-1] == (0, None)
    assert "crashed" not in alarms(pico)


def test_active_low_relays_never_pulse_at_boot(blank, install):
    install(blank.power_on(RUNNING), recipe(board__relays_active="low"))
    blank.power_on(RUNNING).wait_for("watchdog")
    pumps = [level for pin, level in blank.events("pin") if pin in (21, 20, 18)]
    assert pumps and set(pumps) == {1}


@pytest.mark.parametrize(("outside", "minutes"), [({STOP: 0, JUMPER: 0}, 15), ({STOP: 1}, 2)])
def test_the_jumper_or_the_stop_switch_at_power_on_gives_the_repl(pico, outside, minutes):
    pico.power_on(outside).wait_for("repl")
    assert relay_levels(pico) == {0}
    assert not pico.events("watchdog")
    assert pico.events("timer")[-1] == (0, minutes * 60)


def test_a_stop_switch_left_pressed_through_a_power_cut_only_delays_the_rig(pico):
    pico.power_on({STOP: 1}, timer_speed=1000).wait_for("watchdog")
    assert len(pico.events("repl")) == 1
    with pico.rig() as rig:
        assert rig.status()["switches"]["stop"]
    assert "crashed" not in alarms(pico)


def test_power_cuts_in_maintenance_are_no_failed_starts(pico):
    for _ in range(4):
        pico.power_on({JUMPER: 0}).wait_for("repl")
    assert pico.in_maintenance("print(_read('kept/lastwords'))").strip() == r"b'maintenance\n'"
    assert not {"crashed", "safe_mode"} & alarms(pico.power_on(RUNNING))


def test_forgotten_maintenance_returns_to_control(pico):
    pico.power_on(RUNNING, timer_speed=3000).wait_for("watchdog")
    with serial.Serial(pico.port) as console:
        console.write(b"maintenance\r")
        pico.wait_for("repl")
    pico.wait_for("watchdog", count=2)
    assert "crashed" not in alarms(pico)


@pytest.mark.parametrize(
    "damage",
    [
        "os.remove('rigpack.mpy')",
        "f = open('rigpack.mpy', 'r+b'); f.seek(50000); f.write(b'rot'); f.close()",
        "d = _read('rigpack.mpy')[:70000]; f = open('rigpack.mpy', 'wb'); f.write(d); f.close()",
    ],
    ids=["missing", "a flipped bit", "half copied"],
)
def test_a_broken_firmware_stays_off_and_can_be_flashed_again(pico, install, damage):
    pico.power_on({JUMPER: 0}).in_maintenance(damage)
    pico.power_on(RUNNING).wait_for("repl")
    assert relay_levels(pico) == {0}
    assert not pico.events("watchdog")
    assert "Copied and verified rigpack.mpy" in install(pico)
    assert "crashed" not in alarms(pico)


def test_a_rig_that_has_lost_its_settings_keeps_its_relays_off(blank, install):
    install(blank.power_on(RUNNING), recipe(board__relays_active="low"))
    blank.in_maintenance("_remove('kept/settings.a'); _remove('kept/settings.b')")
    assert "no_settings" in alarms(blank.power_on(RUNNING))
    assert relay_levels(blank) == {1}
