"""A request that takes many scans, and what the master does meanwhile."""

import struct

import pytest

from tests.support.modbus import read
from tests.support.simulated_rig import SECOND, SimulatedRig, framed

BATCH_900, BATCH_800 = (struct.pack(">BHH", 6, 120, litres) for litres in (900, 800))


@pytest.fixture
def bench():
    """It is in the middle of a change of batch_l, and has not answered yet."""
    bench = SimulatedRig(biology=False)
    assert bench.send(framed(b"\x01" + BATCH_900), scans=30) == b""
    assert bench.rig.settings["cycle"]["batch_l"] == 1000
    return bench


def finish(bench):
    bench.board.bus.outgoing.clear()
    bench.run(SECOND)
    assert [r.fields["new"] for r in bench.records("setting")] == ["900"]
    return bytes(bench.board.bus.outgoing)


def test_the_reply_goes_out_when_the_job_has_ended(bench):
    assert finish(bench) == framed(b"\x01" + BATCH_900)


def test_a_master_that_tries_again_gets_one_reply_and_one_effect(bench):
    assert bench.send(framed(b"\x01" + BATCH_900)) == framed(b"\x01" + BATCH_900)
    assert finish(bench) == b""


def test_a_read_is_answered_meanwhile_and_no_late_reply_follows(bench):
    assert bench.ask(read(3, 120, 1)) == struct.pack(">BBH", 3, 2, 1000)
    assert finish(bench) == b""


def test_another_write_is_told_that_the_rig_is_busy(bench):
    assert bench.ask(BATCH_800) == bytes([0x86, 6])
    assert finish(bench) == b""


def test_no_reply_breaks_into_the_talk_with_another_unit(bench):
    bench.board.bus.incoming += framed(b"\x02" + read(4, 0, 1))
    assert finish(bench) == b""


def test_a_change_at_the_console_waits_its_turn_and_undoes_nothing(bench):
    assert "= 7 min" in bench.type("set sample_min 7\r")
    settings = bench.rig.settings
    assert (settings["cycle"]["batch_l"], settings["rig"]["sample_min"]) == (900, 7)


def test_ctrl_c_at_any_moment_of_a_change_leaves_stored_what_runs():
    outcomes = set()
    for scans in range(1, 400, 2):
        bench = SimulatedRig(biology=False)
        bench.board.usb.incoming += b"set batch_l 900\r"
        for _ in range(scans):
            bench.rig.scan()
        stored = b"batch_l=900" in bytes(bench.rig.stored_settings.document)
        bench.type("\x03")
        running = bench.rig.settings
        bench.power_cut()
        assert bench.rig.settings == running
        outcomes.add(running["cycle"]["batch_l"])
        if stored:
            break
    assert outcomes == {900, 1000}
