"""The serial line specification, and lines that do not keep to it."""

import pytest

from rigfw.modbus import registers
from tests.support.modbus import read, words, write, write_one
from tests.support.simulated_rig import SimulatedRig, framed

VERSION = framed(b"\x01" + read(4, 0, 1))
VERSION_REPLY = framed(b"\x01\x04\x02\x00\x01")
NITRATE = 100


@pytest.fixture
def bench():
    return SimulatedRig(biology=False)


def test_the_crc_is_that_of_a_published_frame():
    assert framed(bytes.fromhex("01 03 26 00 00 04")).hex(" ") == "01 03 26 00 00 04 4f 41"


@pytest.mark.parametrize(
    "frame",
    [
        VERSION[:-1] + b"\x00",
        framed(b"\x02" + read(4, 0, 1)),
        framed(b"\x00" + read(4, 0, 1)),
        framed(b"\x01\x84\x02"),
        b"\x01",
    ],
    ids=["bad CRC", "another unit", "broadcast read", "an exception reply", "one byte"],
)
def test_it_keeps_silent_and_answers_the_next_request(bench, frame):
    assert bench.send(frame) == b""
    assert bench.send(VERSION) == VERSION_REPLY


def test_a_broadcast_write_is_done_and_not_answered(bench):
    assert bench.ask(write_one(NITRATE, 2400), unit=0) is None
    assert bench.rig.settings["water"]["nitrate_mg_l"] == 2400


@pytest.mark.parametrize("noise", [b"\x00", b"\xff\x01\x03", bytes(range(256)) * 3])
def test_noise_straight_before_a_request_does_not_hide_it(bench, noise):
    assert bench.send(noise + VERSION) == VERSION_REPLY


@pytest.mark.parametrize("cut", range(1, 11))
def test_a_frame_split_by_an_adapter_is_put_together(bench, cut):
    request = framed(b"\x01" + write(NITRATE, 2400))
    assert bench.send(request[:cut], scans=100) == b""  # a gap of ten ms and more
    assert bench.send(request[cut:]) == framed(request[:6])


def test_the_reply_waits_for_three_and_a_half_characters(bench):
    now_us = 0
    bench.board.line_us = lambda: now_us
    assert bench.send(VERSION, scans=20) == b""
    now_us = 1990
    assert bench.send(b"", scans=20) == b""
    now_us = 2010
    assert bench.send(b"", scans=1) == VERSION_REPLY


def test_it_answers_across_the_wrap_of_line_time(bench):
    times = iter(range(2**30 - 1000, 2**31, 100))
    bench.board.line_us = lambda: next(times)
    assert bench.send(VERSION) == VERSION_REPLY


def test_a_request_inside_another_devices_reply_is_only_data(bench):
    stop = framed(b"\x01" + write_one(0, 0))
    assert bench.send(framed(b"\x02\x03\x08" + stop)) == b""
    assert bench.controller.mode == 2
    assert bench.send(framed(b"\x02" + read(3, 0, 4)) + VERSION) == VERSION_REPLY


@pytest.mark.parametrize(
    "pdu", [read(4, 0, 125), write_one(NITRATE, 2400), write(NITRATE, 2400), read(4, 9000, 1)]
)
def test_an_adapter_that_echoes_gets_one_reply_to_each_request(bench, pdu):
    replies = []

    def echo(frame):
        replies.append(frame)
        bench.board.bus.incoming += frame

    bench.board.bus.on_write = echo
    for asked in (1, 2, 3):
        bench.send(framed(b"\x01" + pdu))
        assert len(replies) == asked


def test_the_same_write_twice_running_is_not_taken_for_an_echo(bench):
    for _ in range(2):
        bench.send(VERSION)
    request = framed(b"\x01" + write_one(NITRATE, 2400))
    assert [bench.send(request), bench.send(request)] == [request, request]


def test_a_new_speed_and_address_take_effect_after_the_reply(bench):
    lines = []
    bench.board.set_line = lambda *line: lines.append(line)
    bench.send(VERSION, scans=2)
    bench.orders.apply(
        {
            **bench.rig.settings,
            "modbus": {**bench.rig.settings["modbus"], "baud": "9600", "unit": 7},
        },
        "console",
    )
    assert lines == []
    assert bench.send(b"") == VERSION_REPLY
    assert bench.send(b"") == b""
    assert lines == [(9600, "even")]
    assert bench.ask(read(4, 0, 1)) is None
    assert words(bench.ask(read(4, 0, 1), unit=7)) == [registers.MAP_VERSION]


@pytest.mark.parametrize("mishap", ["a stray byte", "an echo lost before"])
def test_one_bad_echo_does_not_set_the_rig_talking_to_itself(bench, mishap):
    replies = []

    def echo(frame):
        stray = b"\0" if mishap == "a stray byte" and not replies else b""
        replies.append(frame)
        bench.board.bus.incoming += stray + frame

    if mishap == "an echo lost before":
        assert bench.ask(read(4, 0, 1))
    bench.board.bus.on_write = echo
    bench.board.bus.incoming += framed(b"\x01" + write_one(NITRATE, 2400))
    for _ in range(3000):
        bench.rig.scan()
    assert len(replies) == 2
