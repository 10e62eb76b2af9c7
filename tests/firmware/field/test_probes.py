"""Modbus probes: what is asked, what is made of the reply, and life on a bad line."""

import struct
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigfw.settings.sensing import PRESETS
from tests.firmware.field.yard import Yard, framed

Y504 = "01 03 26 00 00 04 4F 41", "01 03 08 00 00 8D 41 00 00 8D 41 12 65"
PUBLISHED = {
    ("y504", "temperature"): (*Y504, 17.625),
    ("y504", "other"): (*Y504, 17.625),
    ("y532", "ph"): ("01 03 28 00 00 02 CD AB", "01 03 04 33 33 F3 40 40 78", 7.6),
    ("y560", "nh4_n"): (
        "01 03 28 00 00 06 CC 68",
        "01 03 0C 33 33 F3 40 00 00 80 3F 66 66 A6 40 6C 7D",
        7.6,
    ),
    ("sdm120", "other"): ("01 04 00 00 00 02 71 CB", "01 04 04 43 66 33 34 1B 38", 230.2),
}
PH = '[sensor]\nph = { measures = "ph", source = "y532", address = 1 }\n'
ECON = '[sensor]\nno3 = { measures = "no3_n", source = "econ", address = 1, every_s = 300 }\n'


def probe(keys, source="modbus", measures="other"):
    return f'[sensor.x]\nmeasures = "{measures}"\nsource = "{source}"\naddress = 1\n{keys}\n'


def answering(text, reply, **options):
    yard = Yard(text, **options)
    yard.answer = lambda frame: reply
    yard.run(1)
    return yard


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize(("source", "measures"), PUBLISHED)
def test_a_preset_sends_and_decodes_the_published_frames(source, measures, echo):
    request, reply, value = PUBLISHED[source, measures]
    yard = answering(probe("", source, measures), bytes.fromhex(reply), echo=echo)
    assert yard.frames() == [request]
    assert yard.reading("x") == value


def test_only_presets_with_a_published_frame_are_marked_confirmed():
    assert {preset[:2] for preset in PRESETS if preset[-1]} == set(PUBLISHED)


@pytest.mark.parametrize(("source", "measures"), [preset[:2] for preset in PRESETS])
def test_every_preset_reads_its_simulated_probe(source, measures):
    yard = Yard(probe("every_s = 60", source, measures), x=7.25)
    yard.run(31)
    assert yard.reading("x") == 7.25


@pytest.mark.parametrize(
    ("keys", "data", "value"),
    [
        ('order = "abcd"', "C2F6E979", -123.456),
        ('order = "cdab"', "E979C2F6", -123.456),
        ('order = "badc"', "F6C279E9", -123.456),
        ('order = "dcba"', "79E9F6C2", -123.456),
        ("", "00000000", 0),
        ("", "4974 23F0", 999_999),
        ('type = "int16"\nscale = 0.1', "FF9C", -10),
        ('type = "uint16"\nscale = 0.01\noffset = -50', "FF9C", 604.36),
        ('type = "uint16"\norder = "dcba"', "3412", 0x1234),
        ('type = "int32"\norder = "cdab"', "FFFE FFFF", -2),
        ('type = "uint32"\nscale = 0.0001', "FFFF FFFF", 429_496.730),
        ("", "7FC00000", "failed"),
        ("", "FF800000", "failed"),
        ("", "7F7FFFFF", "out of range"),
    ],
)
def test_a_probe_described_by_hand_is_decoded(keys, data, value):
    yard = answering(probe(keys), framed(f"01 03 {len(bytes.fromhex(data)):02x} {data}"))
    assert yard.reading("x") == value


@settings(max_examples=60, deadline=None)
@given(st.floats(-999_999, 999_999, width=32))
def test_any_float_comes_out_to_the_nearest_thousandth(value):
    yard = answering(probe(""), framed("01 03 04" + struct.pack(">f", value).hex()))
    assert yard.reading("x") == pytest.approx(value, abs=0.000502)


def test_a_status_bit_fails_the_reading_until_it_clears():
    yard = Yard(probe("parameter = 2", "spectrolyser", "no3_n"), x=12.5)
    status = framed("01 04 0088 0001")
    yard.answer = lambda f: framed("01 04 02 8001") if f == status else yard.devices.answer(f)
    yard.run(1)
    assert (yard.reading("x"), yard.field.describe("x")) == ("failed", "its status is 0x8001")
    yard.answer = lambda f: framed("01 04 02 0001") if f == status else yard.devices.answer(f)
    yard.run(10)
    assert (yard.reading("x"), yard.field.describe("x")) == (12.5, "")
    assert yard.sent[-1][1] == framed("01 04 008A 0002")


def test_an_exception_fails_the_reading_and_is_named():
    yard = answering(PH, framed("01 83 02"))
    assert yard.reading("ph") == "failed"
    assert yard.field.describe("ph") == "address 1 refuses, with exception 2"


def test_a_busy_probe_is_asked_again():
    yard = Yard(PH, ph=7)
    replies = [framed("01 83 06")]
    yard.answer = lambda frame: replies.pop() if replies else yard.devices.answer(frame)
    yard.run(2)
    assert yard.reading("ph") == 7
    assert not yard.controller.alarms.listed()


@pytest.mark.parametrize("echo", [False, True])
def test_a_triggered_probe_is_read_when_it_has_measured(echo):
    yard = Yard(ECON, echo, no3=30.5)
    yard.run(335)
    assert [frame for _, frame in yard.sent] == 2 * [
        framed("01 06 0001 0101"),
        framed("01 03 03E8 0002"),
    ]
    times = [ms for ms, _ in yard.sent]
    assert 30_000 <= times[1] - times[0] < 31_000
    assert 300_000 <= times[2] - times[0] < 301_000
    assert yard.reading("no3") == 30.5


def test_the_echo_of_a_lost_trigger_does_not_pass_for_a_measurement():
    yard = Yard(ECON, echo=True, no3=30.5)
    yard.run(60)
    yard.answer = lambda frame: None if frame[1] == 6 else yard.devices.answer(frame)
    yard.sent.clear()
    yard.run(1000)
    assert {frame[1] for _, frame in yard.sent} == {6}
    assert yard.reading("no3") == "stale"


def test_changing_another_setting_does_not_restart_a_measurement():
    yard = Yard(ECON, no3=30.5)
    for minutes in range(1, 5):
        yard.configure(ECON + f"[rig]\nsample_min = {minutes}\n")
        yard.run(10)
    assert yard.reading("no3") == 30.5
    assert len(yard.sent) == 2


@settings(max_examples=60, deadline=None)
@given(st.binary(max_size=200), st.binary(max_size=8), st.booleans())
def test_noise_around_a_reply_does_not_matter(before, after, echo):
    reply = bytes.fromhex(PUBLISHED["y532", "ph"][1])
    assert answering(PH, before + reply + after, echo=echo).reading("ph") == 7.6


@pytest.mark.parametrize(
    "reply",
    [
        bytes.fromhex("01 03 04 33 33 F3 41 40 78"),
        framed("02 03 04 3333 F340"),
        framed("01 04 04 3333 F340"),
        framed("01 03 02 3333"),
    ],
    ids=["a flipped bit", "another unit", "another function", "another size"],
)
def test_a_wrong_reply_is_never_taken(reply):
    yard = answering(PH, reply)
    assert yard.reading("ph") == "no reading yet"
    assert "only noise from address 1" in yard.field.describe("ph")


def test_a_late_reply_is_not_taken_for_the_next_question():
    yard = Yard(
        """[sensor]
        power = { measures = "power", source = "sdm120", address = 1 }
        energy = { measures = "energy", source = "sdm120", address = 1 }""",
        power=450,
        energy=1118,
    )
    yard.delay_ms = 700
    yard.run(20)
    assert yard.reading("power") == yard.reading("energy") == "no reading yet"
    yard.delay_ms = 400
    yard.run(20)
    assert (yard.reading("power"), yard.reading("energy")) == (450, 1118)


def test_it_waits_for_a_quiet_line_before_it_asks():
    yard = Yard(PH, ph=7)
    yard.put(bytes(100))
    yard.rest(2)
    began = yard.now_ms
    yard.run(1)
    assert yard.sent[0][0] - began >= 106
    assert yard.reading("ph") == 7


def test_a_probe_that_falls_silent_goes_stale_and_comes_back():
    yard = Yard(PH, echo=True, ph=7)
    yard.run(5)
    del yard.water["ph"]
    yard.run(25)
    assert yard.reading("ph") == 7
    yard.run(10)
    assert yard.reading("ph") == "stale"
    assert yard.field.describe("ph") == "no answer from address 1"
    assert yard.alarms() == {("sensor_bad", "ph")}
    yard.water["ph"] = 6.5
    yard.run(11)
    assert (yard.reading("ph"), yard.alarms()) == (6.5, set())


def test_fifteen_dead_probes_starve_neither_the_live_one_nor_each_other():
    line = 'p{0} = {{ measures = "ph", source = "y532", address = {0}, every_s = 1 }}\n'
    yard = Yard("[sensor]\n" + "".join(map(line.format, range(1, 17))), p9=7)
    yard.run(120)
    yard.sent.clear()
    yard.run(60)
    asked = [ms for ms, frame in yard.sent if frame[0] == 9]
    assert len(asked) > 40
    assert max(b - a for a, b in pairwise(asked)) < 1700
    yard.water["p16"] = 8
    yard.run(40)
    assert yard.reading("p16") == 8


def test_a_value_outside_its_usual_range_is_not_used_unless_the_rig_file_allows_it():
    yard = Yard(PH, ph=0.5)
    yard.run(1)
    assert yard.reading("ph") == "out of range"
    yard.configure(PH.replace(" }", ", min = 0 }"))
    yard.run(1)
    assert yard.reading("ph") == 0.5
