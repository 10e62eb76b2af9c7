"""The application protocol, and what the registers do."""

import json
import struct

import pytest

from rigfw import __version__
from rigfw.modbus import registers
from rigfw.settings import document
from tests.support.flashes import FailingFlash
from tests.support.modbus import (
    input_value,
    read,
    refusal,
    staging,
    window,
    words,
    write,
    write_one,
)
from tests.support.simulated_rig import (
    HOUR,
    MINUTE,
    SECOND,
    START,
    SimulatedRig,
    read_journal,
    recipe,
)

MODE, ACKNOWLEDGE, TIME, RUN, REFILL, NITRATE, BATCH = 0, 1, 2, 4, 6, 100, 120


@pytest.fixture
def bench():
    return SimulatedRig(recipe(plant__inflow__flow_m3_d=60), flash_kind=FailingFlash, biology=False)


def changed(bench, section, key, value):
    settings = bench.rig.settings
    return document.dumps({**settings, section: {**settings[section], key: value}})


@pytest.mark.parametrize(
    ("pdu", "code"),
    [
        (read(1, 0, 1), 1),
        (b"\x41\x00", 1),
        (b"\x11", 1),
        (read(3, 0, 0), 3),
        (read(4, 0, 126), 3),
        (read(4, 9000, 126), 3),
        (read(4, 399, 2), 2),
        (read(3, 0xFFFF, 2), 2),
        (read(3, 999, 2), 2),
        (read(3, 0, 1) + b"\x00", 3),
        (write_one(999, 1), 2),
        (write_one(TIME, 1), 2),
        (write_one(MODE, 3), 3),
        (write_one(NITRATE, 50001), 3),
        (struct.pack(">BHHBH", 16, NITRATE, 2, 2, 1), 3),
        (struct.pack(">BHHB", 16, NITRATE, 0, 0), 3),
        (struct.pack(">BHHHHBH", 23, 5000, 1, MODE, 1, 2, 0), 2),
        (b"\x2b\x0d\x01\x00", 1),
        (b"\x2b\x0e\x05\x00", 3),
        (b"\x2b\x0e\x04\x09", 2),
    ],
)
def test_a_bad_request_gets_its_exception_and_changes_nothing(bench, pdu, code):
    before = bench.rig.settings
    assert bench.ask(pdu) == bytes([pdu[0] | 0x80, code])
    assert bench.rig.settings is before
    assert bench.controller.mode == 2


def test_it_identifies_itself(bench):
    revision = bytes([2, len(__version__)]) + __version__.encode()
    head = b"\x2b\x0e\x01\x81\x00\x00\x03"
    assert bench.ask(b"\x2b\x0e\x01\x00") == head + b"\x00\x08pilotrig\x01\x05rigfw" + revision
    assert bench.ask(b"\x2b\x0e\x04\x02") == b"\x2b\x0e\x04\x81\x00\x00\x01" + revision


def test_the_input_registers_show_the_totals(bench):
    bench.run_until(lambda: bench.controller.supply.batches == 2)
    assert len(words(bench.ask(read(4, 0, 125)))) == 125
    assert input_value(bench, "treated_l") == 2000
    assert input_value(bench, "carbon_ml") == 377
    assert input_value(bench, "carbon_drum_ml") == 1_000_000 - 377
    assert input_value(bench, "phosphorus_drum_ml") == registers.NO_VALUE
    assert input_value(bench, "time") == START + bench.board.now_ms // 1000


def test_an_alarm_shows_in_its_bit(bench):
    bench.plant.inject("stop:stuck_on")
    bench.run(SECOND)
    assert words(bench.ask(read(4, 38, 4))) == [1 << 8, 0, 0, 0]
    assert input_value(bench, "switches") & 16


def test_a_tuned_setting_is_stored_journaled_and_read_back(bench):
    assert bench.ask(write_one(NITRATE, 3460)) == write_one(NITRATE, 3460)
    bench.settle()
    bench.power_cut()
    assert words(bench.ask(read(3, NITRATE, 1))) == [3460]
    expected = {"source": "modbus", "key": "water.nitrate_mg_l", "old": "30.7", "new": "34.6"}
    assert [record.fields for record in bench.records("setting")] == [expected]


def test_one_bad_value_refuses_the_whole_write(bench):
    assert bench.ask(write(BATCH, 900, 9999)) == b"\x90\x03"
    assert bench.rig.settings["cycle"]["batch_l"] == 1000
    assert "cycle.min_retention_h" in refusal(bench)
    assert "0 to 240 h" in refusal(bench)


def test_settings_take_effect_only_at_the_commit_however_often_parts_are_repeated(bench):
    data = changed(bench, "carbon", "cod_n_ratio", 600)
    *parts, commit = staging(data)
    for part in parts:
        assert bench.ask(part) == bench.ask(part) == part[:5]
    assert bench.rig.settings["carbon"]["cod_n_ratio"] == 800
    assert bench.ask(commit) == bench.ask(commit) == commit[:5]
    assert document.dumps(bench.rig.settings) == data
    assert len(bench.records("setting")) == 1


@pytest.mark.parametrize("lost", [0, 2, -2])
def test_settings_with_a_part_missing_are_refused(bench, lost):
    requests = staging(changed(bench, "carbon", "cod_n_ratio", 600))
    del requests[lost]
    assert [bench.ask(request) for request in requests][-1] == b"\x90\x03"
    assert bench.rig.settings["carbon"]["cod_n_ratio"] == 800


def test_the_rig_validates_for_itself(bench):
    data = document.dumps(bench.rig.settings).replace(b"[cycle]", b"[cycle]\nbatch_l=0")
    assert [bench.ask(request) for request in staging(data)][-1] == b"\x90\x03"
    assert "cycle.batch_l" in refusal(bench)


def test_settings_that_cannot_be_stored_are_not_used(bench):
    bench.flash.broken = True
    assert bench.ask(write_one(NITRATE, 100)) == b"\x86\x04"
    assert bench.rig.settings["water"]["nitrate_mg_l"] == 3070


def test_a_retried_run_does_not_run_again(bench):
    bench.ask(write_one(MODE, 1))
    bench.run(MINUTE)
    assert bench.ask(write(RUN, 4, 2)) == write(RUN, 4, 2)[:5]
    bench.run(8 * SECOND)
    assert bench.ask(write(RUN, 4, 2)) == write(RUN, 4, 2)[:5]
    bench.run(MINUTE)
    assert bench.controller.doser("carbon").total_ml == 1  # 2 s at 50 mL/min


def test_a_retried_acknowledgement_does_not_silence_a_new_alarm(bench):
    bench.ask(write_one(ACKNOWLEDGE, 1))
    bench.plant.inject("stop:stuck_on")
    bench.run(SECOND)
    bench.ask(write_one(ACKNOWLEDGE, 1))
    assert bench.on("alarm")
    bench.run(MINUTE)
    bench.ask(write_one(ACKNOWLEDGE, 1))
    assert not bench.on("alarm")


def test_no_write_runs_a_pump_against_its_float(bench):
    bench.run_to_phase("emptying")
    bench.ask(write_one(MODE, 1))
    bench.run(MINUTE)
    assert bench.ask(write(RUN, 1, 60)) == b"\x90\x03"
    assert "high float" in refusal(bench)
    assert not bench.on("influent")


@pytest.mark.parametrize(
    ("limit", "codes"),
    [("all", [6, 6, 16]), ("settings", [0x86, 6, 16]), ("none", [0x86, 0x86, 0x90])],
)
def test_the_console_limits_remote_writes(bench, limit, codes):
    bench.set(modbus__remote_writes=limit)
    requests = [write_one(MODE, 0), write_one(NITRATE, 100), write(TIME, 0x6600, 0)]
    assert [bench.ask(request)[0] for request in requests] == codes
    assert window(bench, registers.JOURNAL)[0] == 1


def test_a_push_cannot_lift_the_limit_on_remote_writes(bench):
    bench.set(modbus__remote_writes="settings")
    for request in staging(changed(bench, "modbus", "remote_writes", "all")):
        assert bench.ask(request)[0] == 16
    assert bench.rig.settings["modbus"]["remote_writes"] == "settings"


def test_a_master_that_never_stops_tuning_cannot_wear_the_flash(bench):
    codes = [bench.ask(write(NITRATE, 1000 + n))[0] for n in range(310)]
    assert codes == [16] * 300 + [0x90] * 10
    bench.run(HOUR)
    assert bench.ask(write(NITRATE, 5))[0] == 16


def test_the_window_gives_the_journal_from_any_number(bench):
    bench.run(12 * HOUR)
    records = read_journal(bench.rig.journal)
    for seq in (50, 3, 50, len(records)):
        while (answer := window(bench, registers.JOURNAL, seq)) == 6:
            pass
        assert answer == (seq, b"".join(records[seq - 1 :])[:242])
    assert window(bench, registers.JOURNAL, 10**6) == (len(records) + 1, b"")


def test_a_blank_rig_answers_and_stays_idle():
    bench = SimulatedRig(blank=True, biology=False)
    bench.run(HOUR)
    data = b"".join(window(bench, registers.STATUS, 0, at)[1] for at in range(0, 2420, 242))
    assert [alarm["name"] for alarm in json.loads(data)["alarms"]] == ["no_settings"]
    assert bench.board.relays == 0
