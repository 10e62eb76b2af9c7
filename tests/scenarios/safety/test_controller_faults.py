"""The controller itself fails."""

import pytest

from pilotrig.virtual.board import Reset
from rigfw.control.cycle.cycle import Cycle
from rigfw.rig import run
from rigfw.storage import stop_cause
from tests.support.flashes import FailingFlash
from tests.support.modbus import input_value, read
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SimulatedRig, recipe

LAMP = 1 << 7


@pytest.fixture
def bench():
    return SimulatedRig(recipe(plant__inflow__flow_m3_d=60), flash_kind=FailingFlash, biology=False)


def fail(*_):
    raise ZeroDivisionError("a bug")


def run_to_reset(bench):
    with pytest.raises(Reset):
        run(bench.board)
    assert bench.board.relays == 0


def crash_while_filling(bench, monkeypatch):
    step = Cycle.step
    with monkeypatch.context() as patch:
        patch.setattr(Cycle, "step", lambda *args: fail() if bench.on("influent") else step(*args))
        bench.board.reset(bench.board.last_reset)
        run_to_reset(bench)
    bench.board.last_reset = "watchdog"


def test_an_exception_turns_the_outputs_off_is_journaled_and_restarts(bench, monkeypatch):
    crash_while_filling(bench, monkeypatch)
    bench.boot()
    assert bench.records("boot")[-1].fields["cause"] == "crash"
    assert "ZeroDivisionError: a bug" in bench.records("error")[-1].fields["traceback"]
    assert bench.alarms() == {"crashed"}
    bench.run_until(lambda: bench.controller.supply.batches == 1)


def test_a_boot_loop_ends_in_a_safe_mode_that_still_answers(bench, monkeypatch):
    for _ in range(3):
        crash_while_filling(bench, monkeypatch)
    monkeypatch.setattr(Cycle, "step", fail)
    bench.boot()
    assert not bench.run(14 * MINUTE, lambda: bench.board.relays != LAMP)
    assert input_value(bench, "flags") & 4
    assert "safe" in bench.type("status\r").lower()
    monkeypatch.undo()
    bench.type("restart\r")
    bench.run_until(lambda: bench.controller.supply.batches == 1)


def test_settings_that_crash_the_start_end_in_safe_mode_too(bench, monkeypatch):
    monkeypatch.setattr(Cycle, "configure", fail)
    for _ in range(3):
        run_to_reset(bench)
    bench.boot()
    assert "safe_mode" in bench.alarms()


def test_failures_far_apart_and_power_cuts_close_together_are_no_boot_loop(bench):
    for _ in range(5):
        bench.power_cut(cause="watchdog")
        bench.run(HOUR)
    for _ in range(5):
        bench.power_cut()
    assert not bench.rig.safe_mode


def test_a_deliberate_restart_is_not_taken_for_the_watchdog(bench):
    with pytest.raises(Reset):
        bench.orders.restart("console")
    bench.power_cut(cause="watchdog")
    assert bench.records("boot")[-1].fields["cause"] == "restart"
    assert bench.alarms() == set()


def test_only_a_complete_scan_feeds_the_watchdog(bench, monkeypatch):
    fed = []
    bench.board.feed_watchdog = lambda: fed.append(1)
    bench.rig.scan()
    bench.board.pass_time(MINUTE)
    monkeypatch.setattr(bench.board, "write_relays", fail)
    with pytest.raises(ZeroDivisionError):
        bench.rig.scan()
    assert fed == [1]


def test_a_fault_between_storing_settings_and_using_them_restarts_on_the_new(bench, monkeypatch):
    configure = Cycle.configure

    def fail_on_the_new(cycle, values):
        return fail() if values["batch_l"] == 900 else configure(cycle, values)

    with monkeypatch.context() as patch:
        patch.setattr(Cycle, "configure", fail_on_the_new)
        bench.board.usb.incoming += b"set batch_l 900\r"
        run_to_reset(bench)
    bench.power_cut(cause="watchdog")
    assert bench.rig.settings["cycle"]["batch_l"] == 900
    assert "ZeroDivisionError: a bug" in bench.records("error")[-1].fields["traceback"]


@pytest.mark.parametrize("port", ["bus", "usb"])
def test_a_fault_in_a_port_never_stops_control(bench, port):
    getattr(bench.board, port).any = fail
    bench.run_until(lambda: bench.controller.supply.batches == 3)
    assert bench.controller.doser("carbon").total_ml == 566
    assert bench.alarms() == {"service_failed"}
    assert "a bug" in bench.records("error")[0].fields["traceback"]


def test_a_fault_in_the_journal_never_stops_control_and_the_records_wait(bench):
    bench.flash.broken, bench.flash.broken_prefix = True, "journal/"
    bench.run_until(lambda: bench.controller.supply.batches == 2)
    assert bench.controller.doser("carbon").total_ml == 377
    assert bench.alarms() == {"service_failed"}
    assert bench.ask(read(4, 0, 1))
    bench.flash.broken = False
    bench.run(2 * MINUTE)
    assert len(bench.records("batch")) == 2
    assert bench.alarms() == set()


@pytest.mark.parametrize("minutes_in", [3, 19, 34, 40, 59])
def test_after_a_power_cut_the_batch_goes_on_and_the_totals_stand(bench, minutes_in):
    bench.run_until(lambda: bench.controller.supply.batches == 6)
    bench.run(minutes_in * MINUTE)
    phase = bench.phase
    bench.power_cut(DAY)
    assert bench.board.relays == 0
    assert bench.phase == phase
    bench.run_until(lambda: bench.controller.supply.batches == 8)
    assert bench.controller.supply.treated_l == 8000
    assert bench.controller.doser("carbon").total_ml == 1510


def spoil(bench, *names):
    for name in names:
        data = bench.flash.files[name]
        bench.flash.files[name] = data[:20] + bytes([data[20] ^ 1]) + data[21:]


@pytest.mark.parametrize("first", "ab")
def test_one_spoilt_copy_of_the_settings_is_mended_from_the_other(bench, first):
    for copy in sorted("ab", key=lambda letter: letter != first):
        spoil(bench, "kept/settings." + copy)
        bench.power_cut()
        assert bench.rig.settings == bench.file.settings


def test_with_no_good_settings_the_outputs_stay_off(bench):
    spoil(bench, "kept/settings.a", "kept/settings.b")
    bench.power_cut()
    assert not bench.run(DAY, lambda: bench.board.relays)
    assert bench.alarms() == {"no_settings"}


def test_with_its_state_lost_it_takes_the_daily_cap_as_spent(bench):
    spoil(bench, "kept/state.a", "kept/state.b")
    bench.power_cut()
    assert "state_lost" in bench.alarms()
    assert not bench.run(DAY, lambda: bench.on("carbon"))
    bench.run_until(lambda: bench.on("carbon"))


def test_a_garbled_stop_cause_does_not_stop_the_start(bench):
    bench.flash.files[stop_cause.FILE] = b"\xff\xfe"
    bench.power_cut()
    assert bench.records("boot")[-1].fields["cause"] == "power"


def test_without_a_clock_records_carry_boot_and_uptime(bench):
    bench.board.clock_at_zero = None
    bench.power_cut()
    bench.run(HOUR)
    sample = bench.records("sample")[-1]
    assert (sample.dated, sample.boot, sample.time) == (False, 2, 3600)
    assert "clock_unset" in bench.alarms()
    bench.orders.set_time(1_800_000_000, "modbus")
    anchor = bench.records("clock")[0]
    assert (anchor.time, anchor.fields["uptime_s"]) == (1_800_000_000, 3600)
    assert bench.alarms() == set()


@pytest.mark.parametrize(("seconds", "alarms"), [(10, set()), (40, {"service_failed"})])
def test_a_write_that_is_short_of_memory_is_a_fault_only_if_that_lasts(bench, seconds, alarms):
    def no_memory(*_):
        raise MemoryError

    bench.run(MINUTE)
    saves, write, bench.flash.write = bench.controller.flags.saves, bench.flash.write, no_memory
    bench.controller.flags.save_wanted = True
    bench.run(1000 * seconds)
    assert bench.alarms() == alarms
    bench.flash.write = write
    bench.run(2000)
    assert bench.controller.flags.saves > saves
