"""Calibration and the self-test: what they find, and how they leave the rig."""

import pytest

from tests.support.simulated_rig import MINUTE, SECOND, SimulatedRig, recipe

LEVEL = """
[sensor]
depth = { measures = "level", source = "4-20ma", analog = 1, at_4ma = 0, at_20ma = 20000 }
"""


def answer(bench, text, then_ms=0):
    """Type a line, and return what is said up to `then_ms` later."""
    bench.type(text + "\r")
    bench.run(then_ms)
    return " ".join(bench.board.usb.outgoing.decode().split())


def mode(bench):
    return ("off", "manual", "auto")[bench.controller.mode]


def start_pump(bench):
    answer(bench, "calibrate carbon")
    answer(bench, "y", 20 * SECOND)
    assert bench.on("carbon") and not bench.on("influent")


def test_a_worn_tube_is_calibrated(bench):
    assert "Expect about 50 mL" in answer(bench, "calibrate carbon")
    assert "It ran for 60 s" in answer(bench, "Y", 2 * MINUTE)
    assert "Try again" in answer(bench, "0")
    assert "42.5 mL/min" in answer(bench, "42,5 ml")
    assert "carbon.pump_ml_min = 42.5 mL/min (was 50)" in answer(bench, "y")
    assert mode(bench) == "manual", "the tube is still in the glass"
    assert "back in mode auto" in answer(bench, "", MINUTE)
    assert bench.on("influent")


@pytest.mark.parametrize("stop_it", ["enter", "stop switch"])
def test_a_run_cut_short_is_reckoned_by_its_true_time(bench, stop_it):
    start_pump(bench)
    if stop_it == "enter":
        answer(bench, "")
    else:
        bench.plant.inject("stop:cut")
        bench.run(MINUTE)
    assert not bench.on("carbon")
    answer(bench, "20")
    answer(bench, "y")
    assert bench.rig.settings["carbon"]["pump_ml_min"] == pytest.approx(600, abs=3)


def test_a_slipped_decimal_is_questioned_and_can_be_dropped(bench):
    start_pump(bench)
    bench.run(MINUTE)
    assert "far from the old value" in answer(bench, "5")
    assert "Nothing was changed" in answer(bench, "n")
    assert bench.rig.settings["carbon"]["pump_ml_min"] == 500


def test_a_pump_that_may_not_run_is_not_calibrated(bench):
    answer(bench, "refill 0")
    answer(bench, "calibrate carbon")
    assert "its drum is empty" in answer(bench, "y")
    assert mode(bench) == "auto"


@pytest.mark.parametrize("before", ["auto", "manual", "off"])
@pytest.mark.parametrize("keys", ["\x03", "q\r"])
def test_giving_up_stops_the_pump_and_puts_the_mode_back(bench, keys, before):
    answer(bench, "mode " + before)
    start_pump(bench)
    assert "Put the tube back now" in bench.type(keys)
    assert not bench.on("carbon") and mode(bench) == before


@pytest.mark.parametrize("unplugged", [False, True])
def test_a_forgotten_dialog_ends_by_itself(bench, unplugged):
    start_pump(bench)
    if unplugged:
        bench.board.usb.write = lambda data, count: 0
    bench.run(9 * MINUTE)
    assert mode(bench) == "manual"
    bench.run_until(lambda: bench.on("influent"), 60 * MINUTE)
    assert bench.rig.settings["carbon"]["pump_ml_min"] == 500


@pytest.mark.parametrize("before", ["auto", "manual"])
def test_a_rig_switched_off_from_afar_stays_off(bench, before):
    answer(bench, "mode " + before)
    answer(bench, "calibrate carbon")
    bench.orders.set_mode("off", "modbus")
    assert "someone else changed the mode" in answer(bench, "y", MINUTE)
    assert mode(bench) == "off" and not bench.on("carbon")


def test_a_metered_batch_volume_is_counted_in_full_from_the_next_fill(bench):
    supply = bench.controller.supply
    bench.run_until(lambda: supply.batches == 3)
    for line in ("calibrate batch", "y", "1,2 m3", "y"):
        answer(bench, line)
    bench.run_until(lambda: supply.batches == 4)
    assert bench.records("batch")[-1].fields["volume_l"] == 1200


def test_a_bucket_test_finds_the_batch_volume(bench):
    answer(bench, "calibrate batch")
    assert "let two batches run first" in answer(bench, "n")
    bench.run_until(lambda: bench.controller.supply.batches == 3)
    bench.run_to_phase("filling")
    bench.run(MINUTE)
    for line in ("calibrate batch 20s", "n"):
        answer(bench, line)
    level_l = bench.plant.level_l
    assert "must stay off" in answer(bench, "y", 2 * MINUTE)
    answer(bench, f"{1.1 * (bench.plant.level_l - level_l):.2f}")
    answer(bench, "y")
    assert bench.rig.settings["cycle"]["batch_l"] == pytest.approx(1100, rel=0.01)


@pytest.mark.parametrize(("second_ua", "said"), [(16_000, "20 mA is 17500"), (0, "loop is broken")])
def test_a_transmitter_is_calibrated_at_two_points(second_ua, said):
    bench = SimulatedRig(recipe() + LEVEL)
    answer(bench, "calibrate depth")
    bench.board.read_current_ua = lambda terminal: 8000
    answer(bench, "2500")
    bench.board.read_current_ua = lambda terminal: second_ua
    assert said in answer(bench, "12,5 m3")
    if second_ua:
        answer(bench, "y")
        answer(bench, "", MINUTE)
        assert "depth 12500 L" in answer(bench, "io")
    assert mode(bench) == "auto"


def lift(bench, switch):
    bench.plant.inject(switch + ":cut")
    bench.run(500)
    bench.plant.cure(switch + ":cut")
    bench.run(500)


def test_the_selftest_finds_crossed_wires_and_a_dead_blower(bench):
    assert "Switch low (input 1) is not active" in answer(bench, "selftest")
    answer(bench, "y")
    lift(bench, "low")
    answer(bench, "y")
    lift(bench, "high_high")  # the technician lifts the high float
    assert "high_high changed instead" in answer(bench, "")
    for line in ("y", "s", "n", "y"):
        answer(bench, line)
    lift(bench, "stop")
    ran = []
    bench.watch = lambda: ran.extend(name for name in bench.controller.outputs if bench.on(name))
    for seen in ("y", "y", "n", "y"):
        assert "Did it run" in answer(bench, "y", MINUTE)
        answer(bench, seen)
    assert [name for name in dict.fromkeys(ran) if name != "alarm"] == [
        "influent", "effluent", "blower", "carbon"
    ]  # fmt: skip
    answer(bench, "n")
    assert bench.records("note")[-1].fields["text"] == (
        "selftest FAILED: high sump_low blower; not tested: high_high alarm; "
        "passed: low stop influent effluent carbon"
    )
    assert mode(bench) == "auto"


def test_the_selftest_runs_no_pump_against_its_float():
    bench = SimulatedRig()  # the tank starts at the low float
    answer(bench, "selftest effluent")
    said = answer(bench, "y", MINUTE)
    assert "cannot run: the water is at the low float" in said and "not tested: effluent" in said
