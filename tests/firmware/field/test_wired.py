"""Sensors on the board's own terminals."""

import pytest

from rigfw.field.current import calibrated
from tests.firmware.field.yard import Yard

LEVEL = """[sensor.level]
measures = "level"
source = "4-20ma"
analog = 1
every_s = 1
at_4ma = {at_4ma}
at_20ma = {at_20ma}
"""
TANK = LEVEL.format(at_4ma=0, at_20ma=20000)
WATER = '[sensor]\nwater = { measures = "temperature", source = "ds18b20", offset = -0.25 }\n'
METER = """[sensor]
flow = { measures = "flow", source = "pulse", input = 6, pulses_per_l = 7.5, every_s = 60 }
"""


@pytest.mark.parametrize(
    ("ua", "litres", "words"),
    [
        (4000, 0, "4 mA"),
        (12_030, 10_037.5, "12.03 mA"),
        (20_500, 20_625, "20.5 mA"),
        (200, "failed", "the loop is broken: 0.2 mA"),
        (3600, "failed", "the loop is broken: 3.6 mA"),
        (21_000, "failed", "the loop is shorted or over range: 21 mA"),
    ],
)
def test_a_loop_current_becomes_a_value_or_a_failure(ua, litres, words):
    yard = Yard(TANK)
    yard.read_current_ua = lambda terminal: ua
    yard.run(1)
    assert (yard.reading("level"), yard.field.describe("level")) == (litres, words)


def test_a_radar_that_measures_down_to_the_water_runs_backwards():
    yard = Yard(LEVEL.format(at_4ma=16000, at_20ma=0), level=15000)
    yard.run(1)
    assert (yard.reading("level"), yard.field.describe("level")) == (15000, "5 mA")


@pytest.mark.parametrize("order", [1, -1])
def test_two_known_levels_calibrate_a_transmitter(order):
    yard = Yard(TANK)
    points = [(6000, 2_000_000), (16_000, 14_500_000)][::order]
    ends = calibrated(*points[0], *points[1])
    assert ends == {"at_4ma": "-500", "at_20ma": "19500"}
    yard.configure(LEVEL.format(**ends))
    yard.read_current_ua = lambda terminal: 16_000
    yard.run(1)
    assert yard.reading("level") == 14_500


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ((0, 0, 12_000, 5000), "the loop is broken"),
        ((12_000, 0, 12_500, 5000), "too close"),
        ((6000, 5000, 12_000, 5000), "too close"),
    ],
)
def test_a_calibration_that_cannot_be_right_is_refused(points, words):
    with pytest.raises(ValueError, match=words):
        calibrated(*points)


def test_a_thermometer_is_read_only_when_it_has_converted():
    yard = Yard(WATER)
    yard.read_thermometer = lambda serial: -3500 if yard.now_ms >= yard.converted_ms else 85_000
    yard.run(1)
    assert yard.reading("water") == -3.75


@pytest.mark.parametrize(("value", "words"), [(None, "no answer"), (85_000, "lost power")])
def test_a_thermometer_may_miss_a_reading_but_not_three(value, words):
    yard = Yard(WATER, water=6)
    yard.run(5)
    yard.read_thermometer = lambda serial: value
    yard.run(10)
    assert yard.reading("water") == 6
    yard.run(25)
    assert yard.reading("water") == "stale"
    assert words in yard.field.describe("water")


def test_thermometers_on_one_wire_are_told_apart():
    line = '{} = {{ measures = "temperature", source = "ds18b20", serial = "28FF641E8216C3{}" }}\n'
    yard = Yard("[sensor]\n" + line.format("air", "A1") + line.format("tank", "B2"), air=-4, tank=6)
    yard.run(1)
    assert (yard.reading("air"), yard.reading("tank")) == (-4, 6)


def test_pulses_become_a_flow_and_no_pulses_become_none():
    yard = Yard(METER, flow=1660)
    yard.run(61)
    assert yard.reading("flow") == pytest.approx(1660, abs=8)  # one pulse in the minute
    yard.water["flow"] = 0
    yard.run(120)
    assert yard.reading("flow") == 0


@pytest.mark.parametrize(
    ("counts", "flow"), [([2**30 - 5, 10], 120), ([5000, 3], "no reading yet")]
)
def test_a_counter_may_wrap_but_one_that_restarts_makes_no_flood_of_pulses(counts, flow):
    yard = Yard(METER)
    counter = iter(counts)
    yard.read_pulses = lambda terminal: next(counter)
    yard.run(61)
    assert yard.reading("flow") == flow
