"""Yosemitech's oxygen probes, old and new."""

import math
import struct

import pytest

from tests.firmware.field.yard import Yard, framed

OXYGEN = '[sensor.do]\nmeasures = "oxygen"\nsource = "y504"\naddress = 1\n'
START = framed("01 03 2500 0000")


def answer(celsius, saturation, mg_l):
    return framed("01 03 0C" + struct.pack("<3f", celsius, saturation, mg_l).hex())


def reading(*sent, keys=""):
    yard = Yard(OXYGEN + keys)
    yard.answer = lambda frame: answer(*sent)
    yard.run(1)
    return yard.reading("do")


def soluble_mg_l(celsius):
    """Weiss (1970), for fresh water."""
    t = (273.15 + celsius) / 100
    return 1.4276 * math.exp(-173.4292 + 249.6339 / t + 143.3483 * math.log(t) - 21.8492 * t)


@pytest.mark.parametrize("missing", [0, -1])
@pytest.mark.parametrize("celsius", [-0.5, 2.5, 9, 17.625, 32, 42])
def test_an_older_probe_without_mg_l_does_not_pass_for_water_without_oxygen(celsius, missing):
    assert reading(celsius, 0.5, missing) == pytest.approx(soluble_mg_l(celsius) / 2, rel=0.01)


def test_scale_and_offset_correct_an_older_probe_too():
    assert reading(20, 1, 0, keys="scale = 0.9\noffset = -0.1") == 8.081


@pytest.mark.parametrize(("saturation", "mg_l"), [(0.5, 4.25), (0, 0), (-0.005, -0.05)])
def test_a_newer_probe_is_believed_even_in_water_without_oxygen(saturation, mg_l):
    assert reading(10, saturation, mg_l) == mg_l


@pytest.mark.parametrize("echo", [False, True])
def test_an_older_probe_is_started_and_started_again_after_its_own_power_cut(echo):
    yard, probe = Yard(OXYGEN, echo), {"measuring": False}

    def older_probe(frame):
        if frame == START:
            probe["measuring"] = True
            return framed("01 03 00")
        return answer(20, probe["measuring"] * (0.5 + yard.now_ms % 1009 / 1e7), 0)

    yard.answer = older_probe
    for starts in (1, 2):
        probe["measuring"] = False
        yard.run(35)
        assert yard.reading("do") == 4.545
        yard.run(300)
        assert [frame for _, frame in yard.sent].count(START) == starts


@pytest.mark.parametrize("reply", [None, framed("01 83 02")], ids=["silence", "an exception"])
def test_a_newer_probe_that_does_not_know_the_start_command_goes_on_being_read(reply):
    yard = Yard(OXYGEN)
    yard.answer = lambda frame: reply if frame == START else answer(10, 0, 0)
    for _ in range(150):
        yard.run(1)
        assert (yard.reading("do"), yard.field.describe("do")) == (0, "")
    assert [frame for _, frame in yard.sent].count(START) == 3
