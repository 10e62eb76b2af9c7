"""The stage that swings between air and mixer."""

import pytest

from tests.firmware.control.desk import HOUR, MINUTE, SECOND, Desk, refusal, sensor

STAGE = f"""
{sensor("water", "temperature", 1)}
{sensor("ammonium", "nh4_n", 2)}
{sensor("oxygen", "oxygen", 3)}
[switch]
winter = {{ sensor = "water", trips = "below", threshold = 9, band = 1 }}
loaded = {{ sensor = "ammonium", threshold = 5, band = 3 }}
[output]
air = {{ analog = 1 }}
mixer = {{ relay = 2 }}
[swing.stage]
air = "air"
mixer = "mixer"
cold = "winter"
ammonium = "loaded"
"""
LOOP = """
[loop.oxygen]
sensor = "oxygen"
output = "air"
setpoint = 4
band = 10
fallback_pct = 50
"""


def in_summer(text=STAGE):
    desk = Desk(text)
    desk.read(water=15, ammonium=1, oxygen=4)
    desk.run(HOUR + 2 * SECOND)
    assert (desk.running(), desk.channel("stage_stage")) == ({"mixer"}, "mixed")
    return desk


@pytest.mark.parametrize("call", [{"water": 8}, {"ammonium": 6}, {"water": None}])
def test_cold_or_ammonium_or_a_bad_probe_swings_it_to_air_after_the_delay(call):
    desk = in_summer()
    desk.read(**call)
    desk.run(HOUR)
    assert desk.running() == {"mixer"}
    desk.run(SECOND)
    assert desk.running() == {"air"}


def test_short_peaks_do_not_add_up_to_a_swing():
    desk = in_summer()
    for ammonium in (6, 1) * 3:
        desk.read(ammonium=ammonium)
        desk.run(45 * MINUTE)
    assert desk.starts == {"air": 1, "mixer": 1}


def test_by_hand_it_swings_at_once_and_stays():
    desk = in_summer()
    desk.run(MINUTE)
    desk.set(swing__stage__mode="air")
    assert desk.running() == {"air"}
    desk.run(5 * HOUR)
    assert desk.running() == {"air"}


def test_a_power_cut_does_not_swing_it():
    desk = in_summer()
    desk.power_cut()
    desk.run(MINUTE)
    desk.read(water=15, ammonium=1)
    desk.run(2 * HOUR)
    assert (desk.running(), desk.starts["air"]) == ({"mixer"}, 1)


def test_its_oxygen_loop_sleeps_while_it_is_mixed():
    desk = in_summer(STAGE + LOOP)
    desk.read(oxygen=0)
    desk.run(10 * HOUR)
    assert "mixed" in desk.why("air")
    desk.set(swing__stage__mode="air")
    assert (desk.running(), desk.pct("air")) == ({"air"}, 40)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"swing__stage__cold": None, "swing__stage__ammonium": None}, "needs a switch to follow"),
        ({"swing__stage__air": "mixer"}, "mixer has another job already"),
        ({"output__alarm__relay": 8, "swing__stage__air": "alarm"}, "alarm has another job"),
    ],
)
def test_a_stage_that_cannot_work_is_refused(values, words):
    assert words in refusal(STAGE, **values)
