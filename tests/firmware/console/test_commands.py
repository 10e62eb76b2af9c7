"""What each command shows and does."""

import struct
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilotrig.rigfile import rigfile
from rigfw.console import dates
from rigfw.console.table import COMMANDS
from rigfw.journal import segments
from tests.support.simulated_rig import HOUR, MINUTE, SECOND, SimulatedRig, framed, recipe


def prose(said):
    return " ".join(said.split())


def in_safe_mode():
    bench = SimulatedRig()
    for _ in range(3):
        bench.power_cut(cause="watchdog")
    assert bench.rig.safe_mode
    return bench


def try_every_command(bench):
    typed = [name for name, *_ in COMMANDS] + ["log 3 sample", "get rig", "get unit", "refill 1"]
    typed += [f"get {section}" for section in bench.rig.settings]
    for line in typed:
        said = bench.type(line + "\r") + bench.type("\x03")
        assert said.isascii() and "command failed" not in said, said
        assert max(map(len, said.split("\r\n"))) < 80, said
    assert "service_failed" not in bench.alarms()


@pytest.mark.parametrize("name", rigfile.recipe_names())
def test_every_command_answers_in_ascii_within_80_columns(name):
    bench = SimulatedRig(recipe(name))
    bench.run(16 * MINUTE)
    try_every_command(bench)


def test_a_blank_rig_says_what_it_needs():
    bench = SimulatedRig(blank=True)
    assert "Push a rig file" in prose(bench.type("status\r"))
    assert "pilotrig push" in bench.type("set unit 5\r")
    try_every_command(bench)


def test_safe_mode_can_be_looked_into_and_left():
    bench = in_safe_mode()
    assert "safe_mode" in bench.type("status\r")
    assert "after: watchdog" in bench.type("log boot\r")
    assert "Safe mode is over" in bench.type("set batch_l 900\r")
    bench.run_until(lambda: bench.on("influent"), HOUR)
    try_every_command(in_safe_mode())


def test_the_alarm_relay_can_be_tried_by_hand_in_safe_mode():
    bench = in_safe_mode()
    bench.type("mode manual\r")
    assert "command failed" not in bench.type("run alarm 5\r")
    assert [record.fields["command"] for record in bench.records("command")] == ["mode", "run"]


def test_help_and_status_fit_one_screen_on_a_bad_day(bench):
    for switch in ("stop", "high_high", "high", "low"):
        bench.plant.inject(switch + ":cut")
    bench.type("refill 0\r")
    bench.run(MINUTE)
    assert len(bench.alarms()) >= 5
    for command in ("help", "status"):
        assert len(bench.type(command + "\r").split("\r\n")) <= 24


def test_status_shows_how_far_the_fill_has_come(bench):
    said = prose(bench.type("status\r"))
    assert "auto, filling: 9 min pumped, of the usual 36 min" in said
    assert "influent ON the tank is filling" in said


def test_why_and_io_lead_to_a_cut_wire(bench):
    bench.plant.inject("sump_low:cut")
    bench.run(5 * MINUTE)
    why = "influent has been off for 4 min: the sump is low; it waits for more water."
    assert why in prose(bench.type("why Influent\r"))
    assert "input 4 sump_low ACTIVE NC contact open" in prose(bench.type("io\r"))


def test_an_alarm_is_listed_until_it_is_cured_and_acknowledged(bench):
    bench.plant.inject("stop:cut")
    bench.run(SECOND)
    assert "FAULT* stop: The stop switch" in prose(bench.type("alarms\r"))
    bench.plant.cure("stop:cut")
    bench.run(SECOND)
    assert "cleared* stop" in prose(bench.type("alarms\r"))
    bench.type("acknowledge\r")
    assert "No alarms" in bench.type("alarms\r")


def test_a_run_by_hand_needs_manual_mode_obeys_the_floats_and_ends(bench):
    assert "manual" in bench.type("run blower 10\r") and not bench.on("blower")
    bench.type("set mode manual\rrun blower 1,5min\r")
    bench.run(89 * SECOND)
    assert bench.on("blower")
    bench.run(2 * SECOND)
    assert not bench.on("blower")
    bench.plant.inject("sump_low:cut")
    bench.run(MINUTE)
    assert "cannot run: the sump is low" in bench.type("run influent 10\r")


@pytest.mark.parametrize(
    ("typed", "key", "stored"),
    [
        ("SET Cycle.Batch_L 900", "cycle.batch_l", 900),
        ("set batch_l=0,9 m3", "cycle.batch_l", 900),
        ("set mixing.on_min = 90s", "timer.mixing.on_min", 15),
        ("set fill_timeout_min 2 h", "cycle.fill_timeout_min", 120),
        ("set pump_ml_min 3 L/h", "carbon.pump_ml_min", 500),
        ("set carbon.mode OFF", "carbon.mode", "off"),
        ('set name "Field 7 = North"', "rig.name", "Field 7 = North"),
        ("set remote_writes none", "modbus.remote_writes", "none"),
        ("nitrate 34,6", "water.nitrate_mg_l", 3460),
        ("nitrate 34.567 mg/l", "water.nitrate_mg_l", 3457),
        ("nitrate 100 mg NO3/L", "water.nitrate_mg_l", 2259),
    ],
)
def test_a_setting_is_taken_as_typed_and_outlives_a_power_cut(bench, typed, key, stored):
    assert "Error" not in bench.type(typed + "\r")
    bench.power_cut()
    section, _, name = key.rpartition(".")
    assert bench.rig.settings[section][name] == stored


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("set batch_l 1,000", "write 1000 or 1."),
        ("set tank_l 15.000", "write 15000 or 15."),
        ("set batch_l 5min", "give it in L"),
        ("set batch_l lots", "not a number"),
        ("set batch_l 1.2.3", "not a number"),
        ("set batch_l 20000", "more than tank_l"),
        ("set on_min 100s", "in steps of 0.1"),
        ("set min_off_s 5", "say which: output.alarm.min_off_s"),
        ("set output.blowr.relay 6", "Did you mean output.blower?"),
        ("nitrate -3", "it takes 0 to 500"),
        ("refill 2000", "holds 0 to 1000 L"),
        ("time 2026-02-30 10:00", "no such date"),
        ("time 22-10-26 10:00", "write the time as"),
        ("time 1999-01-01 10:00", "2020 to 2099"),
        ("log 1000", "1 to 100"),
        ("modbus 0400000001ffff", "CRC-16"),
    ],
)
def test_a_bad_value_is_refused_with_the_cure(bench, typed, answer):
    before = len(bench.records())
    assert answer in prose(bench.type(typed + "\r"))
    assert len(bench.records()) == before


def test_a_failing_flash_keeps_the_old_setting(bench, monkeypatch):
    def refuse(name, data):
        raise OSError(5)

    monkeypatch.setattr(bench.flash, "write", refuse)
    assert "the flash failed" in bench.type("set batch_l 900\r")
    assert "= 1000 L" in bench.type("get batch_l\r")


def test_a_lab_value_as_nitrate_and_not_as_n_is_questioned(bench):
    assert "mg NO3/L" in bench.type("nitrate 153\r")


def test_the_weekly_visit_is_in_the_log(bench):
    bench.run_until(lambda: bench.controller.supply.batches == 2)
    bench.type("nitrate 28\rrefill 750,5\rrelearn\rnote Cleaned the low float\r")
    said = prose(bench.type("log\r"))
    expected = ["batch 2: 1000 L, fill 36 min", "water.nitrate_mg_l 30.7 -> 28"]
    expected += ["refill carbon 750.5 L", "relearn", "note: Cleaned the low float"]
    places = [said.index(text) for text in expected]
    assert places == sorted(places)
    assert "mode=auto" in bench.type("log 1 sample\r")
    totals = prose(bench.type("totals\r"))
    assert "2 m3 in 2 batches" in totals and "750.5 L left" in totals


def test_the_log_reaches_back_through_older_files(bench):
    bench.type("nitrate 28\r")
    for n in range(200):
        bench.orders.note(f"{n:03} " + "x" * 190)
    bench.settle()
    assert len(segments.listing(bench.flash)) >= 3
    assert "30.7 -> 28" in bench.type("log setting\r")
    rows = [row for row in bench.type("log 100 notes\r").split("\r\n") if "note:" in row]
    assert [row.split()[3] for row in rows] == [f"{n:03}" for n in range(100, 200)]


@pytest.mark.parametrize(
    "typed",
    ["2028-02-29 12:30", "2028-02-29T12:30:00Z", "2028/2/29 14.30 +2", "2028-02-29 9:00-3:30"],
)
def test_the_clock_is_set_in_utc_or_with_a_zone(bench, typed):
    assert "2028-02-29 12:30:00 UTC" in bench.type(f"time {typed}\r")
    assert bench.board.read_clock() == datetime(2028, 2, 29, 12, 30, tzinfo=UTC).timestamp()


@given(st.integers(0, 4_102_444_799))
def test_the_calendar_agrees_with_pythons(unix_time):
    assert dates.stamp(unix_time) == f"{datetime.fromtimestamp(unix_time, UTC):%Y-%m-%d %H:%M:%S}"


def test_watch_tells_a_batch_as_it_happens_and_gives_way_to_the_next_command(bench):
    bench.type("watch\r\n")
    bench.run_until(lambda: bench.on("carbon"))
    said = bench.board.usb.outgoing.decode()
    story = ["influent ON", "switch high ACTIVE", "effluent ON", "carbon ON"]
    places = [said.index(text) for text in story]
    assert places == sorted(places)
    assert "Mode auto" in bench.type("mode\r")


def test_restart_is_journaled_and_the_fill_goes_on(bench):
    assert "Restarting" in bench.type("restart\r")
    assert bench.records("boot")[-1].fields["cause"] == "restart"
    bench.run_until(lambda: bench.on("influent"), MINUTE)


def test_maintenance_turns_the_outputs_off_before_the_reset(bench):
    seen = []
    bench.board.restart = lambda maintenance: seen.append((maintenance, bench.board.relays))
    bench.type("maintenance\r")
    assert seen == [(True, 0)]


def test_the_tunnel_writes_even_where_rs485_may_not(bench):
    bench.type("set remote_writes none\r")
    mode_off = struct.pack(">BHH", 6, 0, 0)
    assert bench.ask(mode_off)[0] == 0x86
    line = framed(mode_off).hex()
    assert f"\r\n={line}\r\n" in bench.type(f"modbus {line.upper()}\r")
    assert bench.records("command")[-1].fields["source"] == "usb"
