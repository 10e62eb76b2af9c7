"""Whose clock is right, and who may move it."""

import re
import time
from types import SimpleNamespace

import pytest

from tests.host.link.wiring import Bus, Visitor, bench, collect, entries, stored
from tests.support.simulated_rig import DAY, HOUR, MINUTE, START, read_journal
from tests.support.tools import pilotrig

YEAR_S = 365 * 86_400


@pytest.fixture
def db(tmp_path):
    return tmp_path / "season.db"


@pytest.fixture
def rig():
    made = bench()
    made.run(2 * HOUR)
    return made


@pytest.fixture
def host(rig, monkeypatch):
    """The host's clock: `ahead_s` of the true time, and with or without `network_time`."""
    state = SimpleNamespace(
        ahead_s=0, network_time=False, true=lambda: START + rig.board.now_ms // 1000
    )
    clock = SimpleNamespace(**{name: getattr(time, name) for name in dir(time)})
    clock.time, clock.sleep = lambda: state.true() + state.ahead_s, lambda _: None
    for name in ("link.collector.time", "link.hostclock.time", "store.dating.host_clock"):
        monkeypatch.setattr(f"pilotrig.{name}", clock)
    monkeypatch.setattr("pilotrig.logger.hostclock.has_network_time", lambda: state.network_time)
    return state


def error_s(rig, host):
    return rig.rig.clock.now() - host.true()


def dates(db):
    return [entry.time for entry in entries(db)]


def type_time(rig, unix_time):
    rig.orders.set_time(unix_time, "console")
    rig.settle()


def lose_the_time(rig):
    rig.board.clock_at_zero = None
    rig.power_cut()


@pytest.mark.parametrize("ahead_s", [YEAR_S, -YEAR_S, 7200, 40])
def test_a_laptop_with_a_wrong_clock_moves_nothing_and_says_what_it_sees(db, rig, host, ahead_s):
    collect(Bus(rig), db)
    before, host.ahead_s = dates(db), ahead_s
    said = collect(Bus(rig), db)
    assert ("behind" if ahead_s > 0 else "ahead of") in said and "--set-clock" in said
    assert error_s(rig, host) == 0 and dates(db) == before


def test_the_flag_that_the_message_names_sets_the_clock_and_moves_the_records(db, rig):
    with Bus(rig).on_socket() as url:  # this rig lives in 2023
        doubtful = pilotrig("log", "--rig", url, "--db", db, "--once")
        assert doubtful.returncode == 0 and not rig.records("clock")
        flag = re.search(r"with (--[\w-]+)", doubtful.stdout)[1]
        forced = pilotrig("log", "--rig", url, "--db", db, "--once", flag)
    assert "set the clock" in forced.stdout and "moved" in forced.stdout
    assert rig.rig.clock.now() == pytest.approx(time.time(), abs=120)
    assert dates(db)[0] == pytest.approx(time.time() - 7200, abs=120)
    assert stored(db) == read_journal(rig.rig.journal)


@pytest.mark.parametrize(
    "apart_s, options, most",
    [(8, {}, 0), (8, {"set_clock": True}, 1), (7200, {"set_clock": True}, 1)],
)
def test_two_loggers_whose_clocks_differ_do_not_fight(tmp_path, rig, host, apart_s, options, most):
    loggers = [Visitor(Bus(rig).client(), tmp_path / name, **options) for name in "ab"]
    for _ in range(12):
        rig.run(10 * MINUTE)
        for host.ahead_s, visitor in zip((0, apart_s), loggers, strict=True):
            visitor.visit()
    assert len(rig.records("clock")) == most
    assert sum("--set-clock" in line for visitor in loggers for line in visitor.said) == 1


def test_a_host_with_network_time_corrects_drift_but_not_twice_a_day(db, rig, host):
    visitor, host.network_time = Visitor(Bus(rig).client(), db), True
    for host.ahead_s in (20, 40, 60):
        visitor.visit()
    assert error_s(rig, host) == 20
    rig.run(DAY + MINUTE)
    visitor.visit()
    assert error_s(rig, host) == 60


def test_network_time_alone_does_not_move_a_season_by_a_year(db, rig, host):
    host.network_time, host.ahead_s = True, YEAR_S
    assert "--set-clock" in collect(Bus(rig), db)
    assert error_s(rig, host) == 0


@pytest.mark.parametrize("network_time", [False, True])
def test_local_time_typed_at_the_console_drags_no_good_record_along(db, rig, host, network_time):
    collect(Bus(rig), db)
    before, host.network_time = dates(db), network_time
    type_time(rig, host.true() + 7200)
    rig.run(HOUR)
    collect(Bus(rig), db)
    assert dates(db)[: len(before)] == before
    # With network time, the rig's earlier clock and the host's are two witnesses against one.
    assert error_s(rig, host) == (0 if network_time else 7200)
    assert (max(dates(db)) <= host.true()) == network_time


def test_a_correction_at_the_console_moves_records_once_a_host_bears_it_out(db, rig, host):
    type_time(rig, host.true() + 7200)  # the rig was two hours slow
    collect(Bus(rig), db)  # and so is this laptop
    assert dates(db)[0] == START
    host.ahead_s = 7200
    assert "moved" in collect(Bus(rig), db)
    assert dates(db)[0] == START + 7200


def test_a_host_that_is_behind_the_last_record_does_not_start_an_unset_clock(db, rig, host):
    lose_the_time(rig)
    host.ahead_s = -30 * 86_400
    assert "--set-clock" in collect(Bus(rig), db)
    assert rig.rig.clock.now() is None and dates(db)[-1] is None
    host.ahead_s = 0
    assert "set the clock, which was not set" in collect(Bus(rig), db)
    assert error_s(rig, host) == 0 and None not in dates(db)


def test_a_host_takes_back_its_own_guess_when_it_gets_network_time(db, rig, host):
    rig.board.clock_at_zero = None
    rig.power_cut(DAY)
    visitor, host.ahead_s = Visitor(Bus(rig).client(), db), -86_000  # it woke where it had stopped
    visitor.visit()
    rig.run(HOUR)
    host.ahead_s, host.network_time = 0, True
    visitor.visit()
    assert error_s(rig, host) == 0
    assert [e.time for e in entries(db) if e.kind == "boot"][-1] == START + 26 * 3600


def test_a_virtual_rigs_clock_is_left_alone(db):
    assert collect(Bus(bench(virtual=True)), db) == ""
