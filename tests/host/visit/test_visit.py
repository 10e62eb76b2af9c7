"""`visit`, against the whole firmware."""

import json
import time
from dataclasses import asdict

import pytest
from pytest import approx

from pilotrig.store import rigs
from pilotrig.store.database import open_database
from pilotrig.visit.briefing import brief
from pilotrig.visit.screen import screen
from tests.host.link.wiring import Bus, bench, collect
from tests.support.seasons import DAY, START, Diary
from tests.support.simulated_rig import HOUR
from tests.support.tools import pilotrig


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


def briefing(db, ahead_s=0, **options):
    with open_database(db) as database:
        return brief(database, rigs.find_rig(database), ahead_s, [], **options)


def tasks(made):
    return [f"{task.name} {task.subject}".strip() for task in made.to_do]


def arrive(rig, day, **status):
    rig.status(START + day * DAY, time=round(START + day * DAY), **status)


def test_two_visits_share_the_water_between_them_though_a_logger_collects_too(db):
    rig = bench(virtual=True)
    rig.run(12 * HOUR)
    with Bus(rig).on_socket("tcp") as url:
        done = pilotrig("visit", "--rig", url, "--db", db, "--json")
    first = json.loads(done.stdout)
    assert (done.returncode, done.stderr, first["first_visit"]) == (0, "", True)
    assert first["treated_m3"] == rig.controller.supply.treated_l / 1000 > 0
    rig.run(6 * HOUR)
    collect(Bus(rig), db)
    rig.orders.note("\x1b[2J<b>Sieve cleaned</b>")
    rig.plant.inject("influent:dead")
    rig.run(6 * HOUR)
    with Bus(rig).on_socket("tcp") as url:
        done = pilotrig("visit", "--rig", url, "--db", db)
    assert done.returncode == 0, "a fault on the rig is no failure of the visit"
    assert "1. FAULT: The tank did not fill" in done.stdout
    assert "<b>Sieve cleaned</b>" in done.stdout and "\x1b" not in done.stdout
    second = briefing(db, again=True)
    assert first["treated_m3"] + second.treated_m3 == rig.controller.supply.treated_l / 1000
    assert "fill_timeout" in [alarm.name for alarm in second.alarms]
    assert briefing(db).treated_m3 == 0


def test_a_visit_that_reaches_no_rig_fails_and_is_not_counted(db, tmp_path):
    done = pilotrig("visit", "--rig", tmp_path / "no-port", "--db", db, "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "no-port" in done.stderr and "Traceback" not in done.stderr


def test_a_blank_controller_is_told_to_get_settings(db):
    collect(Bus(bench(blank=True)), db)
    assert "Push a rig file" in screen(briefing(db))


def test_a_wrong_clock_is_shown_and_set_only_on_the_users_word(db):
    rig = bench()
    rig.orders.set_time(int(time.time()) + 3 * 3600, "console")
    rig.run(2000)
    with Bus(rig).on_socket("tcp") as url:
        seen, after = (
            json.loads(pilotrig("visit", "--rig", url, "--db", db, "--json", *flags).stdout)
            for flags in ((), ("--again", "--set-clock"))
        )
    assert seen["clock_ahead_s"] == approx(3 * 3600, abs=60)
    assert "clock" in [task["name"] for task in seen["to_do"]]
    assert after["clock_ahead_s"] == approx(0, abs=5) and after["first_visit"]


def test_checks_fall_due_by_what_the_journal_shows_of_them(db):
    with Diary(db, rig_text=GUARDED) as rig:
        rig.run(0, 0.1)
        rig.record(0.1, "note", "selftest passed: high_high stop low")
        rig.record(0.1, "command", "console", "tube", "carbon back")
        rig.record(8, "note", "selftest FAILED: low; not tested: high_high; passed: stop")
        rig.record(8, "command", "console", "nitrate", "28 mg N/L")
        rig.record(8, "command", "console", "sample", "influent")
        arrive(rig, 9)
    assert tasks(briefing(db)) == ["mend low", "selftest high_high"]
    with open_database(db) as database:
        status = rigs.find_rig(database).status
        rigs.save_status(database, 1, status | {"time": START + 30 * DAY}, 0)
        assert tasks(briefing(db))[2:] == ["selftest stop", "calibrate carbon", "sample", "nitrate"]
        rigs.save_status(database, 1, status | {"phase": "parked"}, 0)
        assert tasks(briefing(db)) == []


GUARDED = """format = 1
[switch]
low = { input = 1 }
high = { input = 2 }
high_high = { input = 3 }
stop = { input = 5 }
[output]
influent = { relay = 1 }
effluent = { relay = 2 }
carbon = { relay = 4 }
[cycle]
[water]
[carbon]
pump_ml_min = 50
daily_cap_l = 10
drum_l = 1000
"""


@pytest.mark.parametrize("relearnt", [False, True])
def test_a_pump_that_slows_is_pointed_out_unless_the_change_was_meant(db, relearnt):
    with Diary(db) as rig:
        rig.run(0, 0.1)
        for number in range(40):
            if number == 20 and relearnt:
                rig.record(1, "command", "console", "relearn", "")
            empty_s, flags = (1400, 0) if number < 20 else (1610, 0) if number < 38 else (3600, 4)
            rig.record(1, "batch", number, 1000, 2100, empty_s, flags, 3070, 190_000, 190_000, 0)
        arrive(rig, 1)
    made = briefing(db)
    assert [round(time.change_pct) for time in made.pump_times] == [0, 0 if relearnt else 15]
    assert ("creep effluent" in tasks(made)) != relearnt


def test_a_drum_that_will_not_last_through_a_missed_visit_is_to_be_filled(db):
    with Diary(db) as rig:
        rig.run(0, 7, carbon_l_d=10)
        arrive(rig, 7)
    made = briefing(db)
    assert asdict(made.doses[0]) == {
        "doser": "carbon",
        "dosed_l": 70,
        "earned_l": None,
        "drum_left_l": 120,
        "drum_left_days": approx(12),
    }
    assert tasks(made)[0] == "refill carbon"


def test_a_busy_week_still_fits_a_screen(db):
    with Diary(db) as rig:
        rig.run(0, 7)
        for name in ("frost", "stop", "high_high", "no_water", "priming", "standstill", "crashed"):
            rig.alarm(7, name, True)
        for _ in range(50):
            rig.record(7, "note", "A long story. " * 14)
        arrive(rig, 7)
    lines = screen(briefing(db)).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) < 80
