"""Loops: on/off and PI, on a relay or a signal, alone or in cascade."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigfw.control.blocks.pi import Pi
from tests.firmware.control.desk import HOUR, MINUTE, SECOND, Desk, refusal, sensor

AIR = f"""
{sensor("oxygen", "oxygen", 1)}
{sensor("ammonium", "nh4_n", 2, every_s=60)}
[switch]
stop = {{ input = 5 }}
[output]
air = {{ analog = 1, min_off_s = 0 }}
[loop.oxygen]
sensor = "oxygen"
output = "air"
setpoint = 4
band = 5
integral_min = 10
fallback_pct = 35
"""
RELAY = AIR.replace("analog = 1", "relay = 1")
LED = f"""{AIR}
led_by = "outer"
led_setpoint = 8
[loop.outer]
sensor = "ammonium"
action = "lowers"
setpoint = 2
band = 4
integral_min = 60
fallback_pct = 75
"""


def settled_at_half(text=AIR):
    desk = Desk(text)
    desk.read(oxygen=3)
    desk.run(25 * MINUTE)
    desk.read(oxygen=4)
    assert desk.pct("air") == 50
    return desk


@pytest.mark.parametrize("scan_ms", [HOUR, 1000, 37])
def test_the_integral_repeats_the_proportional_part_in_the_integral_time(scan_ms):
    desk = Desk(AIR, scan_ms)
    desk.read(oxygen=3)
    assert desk.pct("air") == 20
    desk.run(10 * MINUTE + 9 * SECOND)
    assert desk.pct("air") == pytest.approx(40, abs=0.15)


def test_a_slow_loop_still_removes_a_small_error():
    desk = Desk(AIR, loop__oxygen__integral_min=6000)
    desk.read(oxygen=3.95)
    desk.run(100 * HOUR)
    assert desk.pct("air") == 2


@pytest.mark.parametrize(("starved", "limit", "back"), [(1, 80, 4.2), (7, 10, 3.8)])
def test_hours_at_a_limit_do_not_wind_it_up(starved, limit, back):
    desk = settled_at_half()
    desk.set(loop__oxygen__min_pct=10, loop__oxygen__max_pct=80)
    desk.read(oxygen=starved)
    desk.run(6 * HOUR)
    assert desk.pct("air") == limit
    desk.read(oxygen=back)
    assert desk.pct("air") == pytest.approx(50, abs=4)


@pytest.mark.parametrize("how", ["stop", "off", "lost"])
def test_it_does_not_wind_up_while_its_output_is_kept_off(how):
    desk = settled_at_half()

    def keep_off(yes):
        desk.rig.outputs["air"].lost = "the module is lost" if yes and how == "lost" else ""
        desk.mode("off" if yes and how == "off" else "auto")
        desk.switch("stop", yes and how == "stop")

    keep_off(True)
    desk.read(oxygen=3)
    desk.run(HOUR)
    assert desk.channel("oxygen_pct") == 0
    desk.read(oxygen=4)
    keep_off(False)
    assert desk.pct("air") == 50


def test_after_a_pause_it_goes_on_where_it_was():
    desk = settled_at_half()
    desk.set(switch__spent__input=1, loop__oxygen__pause_on="spent")
    desk.switch("spent")
    desk.read(oxygen=0)
    desk.run(HOUR)
    assert not desk.running()
    desk.read(oxygen=4)
    desk.switch("spent", False)
    assert desk.pct("air") == 50


def test_it_takes_over_from_a_hand_setting_without_a_bump():
    desk = Desk(AIR, loop__oxygen__mode="fixed", loop__oxygen__fixed_pct=15)
    desk.read(oxygen=2)
    desk.run(HOUR)
    desk.set(loop__oxygen__mode="pi")
    assert desk.pct("air") == 15
    desk.run(MINUTE)
    assert desk.pct("air") == 19


def test_a_new_band_does_not_bump_the_output():
    desk = settled_at_half()
    desk.read(oxygen=3)
    desk.set(loop__oxygen__band=1)
    assert desk.pct("air") == 70


def test_a_bad_probe_gives_the_fallback_and_a_warning_and_control_resumes_from_there():
    desk = settled_at_half()
    desk.read(oxygen=None)
    assert desk.pct("air") == 35
    assert ("loop_fallback", "oxygen") in desk.alarms()
    assert "fallback_pct" in desk.why("air")
    desk.run(HOUR)
    desk.read(oxygen=2)
    assert (desk.pct("air"), desk.alarms()) == (35, set())


def test_after_a_power_cut_it_waits_for_the_probe_and_goes_on_where_it_was():
    desk = settled_at_half()
    desk.save()
    desk.power_cut()
    assert (desk.pct("air"), desk.alarms()) == (0, set())
    desk.read(oxygen=4)
    assert desk.pct("air") == 50


def test_a_relay_gets_its_share_of_the_time_in_one_pulse_a_period():
    desk = Desk(RELAY, loop__oxygen__integral_min=6000, loop__oxygen__period_s=100)
    for n in range(500):  # the share wanders between 38 and 42 %
        desk.read(oxygen=2.1 if n % 2 else 1.9)
        desk.run(2 * SECOND)
    assert desk.starts["air"] == 11
    assert desk.on_ms["air"] == pytest.approx(400 * SECOND, rel=0.06)


def test_a_relay_opens_at_once_when_nothing_is_wanted():
    desk = Desk(RELAY)
    desk.read(oxygen=1)
    desk.run(10 * SECOND)
    assert desk.running() == {"air"}
    desk.read(oxygen=6)
    assert not desk.running()


@pytest.mark.parametrize(("action", "sign"), [("raises", 1), ("lowers", -1)])
def test_on_off_switches_at_the_edges_of_its_band(action, sign):
    desk = Desk(
        RELAY, loop__oxygen__mode="on_off", loop__oxygen__band=1, loop__oxygen__action=action
    )
    states = []
    for excess in (-0.49, -0.5, 0.49, 0.5, -0.49):
        desk.read(oxygen=4 + sign * excess)
        desk.run(HOUR)
        states.append(desk.pct("air"))
    assert states == [0, 100, 100, 0, 0]


def test_on_off_falls_back_to_bursts_by_time():
    desk = Desk(RELAY, loop__oxygen__mode="on_off")
    desk.read(oxygen=None)
    desk.run(HOUR)
    assert desk.on_ms["air"] == 0.35 * HOUR


def test_ammonium_moves_the_oxygen_set_point_between_its_two_values():
    desk = Desk(LED)
    setpoints = []
    for ammonium in (1, 3, 30, None):
        desk.read(oxygen=4, ammonium=ammonium)
        setpoints.append(desk.channel("oxygen_setpoint"))
    assert setpoints == [4, 5, 8, 7]
    assert desk.alarms() == {("loop_fallback", "outer"), ("sensor_bad", "ammonium")}


def test_the_outer_loop_integrates_only_while_the_inner_one_follows():
    desk = Desk(LED)
    desk.read(oxygen=None, ammonium=3)
    desk.run(5 * HOUR)
    assert desk.channel("outer_pct") == 25
    desk.read(oxygen=4)
    desk.run(HOUR + SECOND)
    assert desk.channel("outer_pct") == pytest.approx(50, abs=0.5)


@given(
    band=st.integers(10, 320_000),
    integral_ms=st.integers(1, 60_000).map(lambda tenths: 6000 * tenths),
    limits=st.tuples(st.integers(0, 1000), st.integers(0, 1000)).map(sorted),
    history=st.lists(st.tuples(st.integers(-(10**9), 10**9), st.integers(0, HOUR), st.booleans())),
)
def test_the_arithmetic_stays_within_its_limits_whatever_it_is_fed(
    band, integral_ms, limits, history
):
    pi = Pi()
    pi.tune(band, integral_ms, *limits)
    for error, ms, by_hand in history:
        if by_hand:
            pi.take_over(error, limits[1])
            assert pi.output(error) == limits[1]
        pi.integrate(error, ms)
        assert limits[0] <= pi.output(error) <= limits[1]
        assert -1000 <= pi.integral <= 2000


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"loop__oxygen__fallback_pct": None}, "fallback_pct: is missing"),
        ({"loop__oxygen__led_by": None}, "loop.outer: moves nothing"),
        ({"loop__oxygen__led_setpoint": None}, "led_setpoint: is needed with led_by"),
        ({"loop__outer__led_by": "oxygen"}, "goes round in a circle"),
        ({"loop__outer__output": "air"}, "switches air already"),
        ({"loop__outer__min_pct": 60, "loop__outer__max_pct": 50}, "more than max_pct"),
    ],
)
def test_a_loop_that_cannot_work_is_refused(values, words):
    assert words in refusal(LED, **values)


RATIO = f"""
{sensor("nitrite", "no2_n", 1)}
{sensor("ammonium", "nh4_n", 2)}
[output]
air = {{ analog = 1, min_off_s = 0 }}
[loop.share]
sensor = "nitrite"
per = "ammonium"
output = "air"
setpoint = 1.2
band = 1
integral_min = 6000
fallback_pct = 15
"""


@pytest.mark.parametrize("strength", [1, 0.1])
def test_a_ratio_is_held_whatever_the_strength_of_the_water(strength):
    desk = Desk(RATIO)
    desk.read(nitrite=360 * strength, ammonium=400 * strength)
    assert (desk.channel("share_ratio"), desk.pct("air")) == (0.9, 30)


@pytest.mark.parametrize("probe", ["nitrite", "ammonium"])
def test_a_ratio_falls_back_when_either_probe_fails(probe):
    desk = Desk(RATIO)
    desk.read(nitrite=360, ammonium=400)
    desk.read(**{probe: None})
    desk.run(MINUTE)
    assert desk.pct("air") == 15 and ("loop_fallback", "share") in desk.alarms()


@pytest.mark.parametrize("ammonium", [0, -0.4])
def test_with_no_ammonium_left_the_ratio_is_large_and_the_air_stops(ammonium):
    desk = Desk(RATIO)
    desk.read(nitrite=800, ammonium=ammonium)
    desk.run(HOUR)
    assert (desk.channel("share_ratio"), desk.pct("air")) == (320, 0)


def test_a_reading_is_not_divided_by_itself():
    assert "name another sensor" in refusal(RATIO, loop__share__per="nitrite")
