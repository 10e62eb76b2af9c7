"""Nothing is broken, but the field is not a model: backflow, waves, fouling, and cleaning days."""

import errno
import random

import pytest

from tests.support.simulated_rig import DAY, HOUR, MINUTE, SECOND

ML_PER_L = 30.7 * 8 / 1300


def next_batch(rig):
    rig.batches(rig.controller.supply.batches + 1)


def dosed_share(rig, work):
    """The carbon dosed during `work`, as a share of what the water pumped in needed."""
    carbon = rig.controller.doser("carbon")
    water_l, dosed_ml = rig.plant.totals.in_l, carbon.total_ml
    work()
    return (carbon.total_ml - dosed_ml) / (rig.plant.totals.in_l - water_l) / ML_PER_L


def test_it_learns_its_pumps_although_water_runs_back_after_each_emptying(field):
    pumps = {"plant__batch_l": 1000, "plant__output__influent__l_h": 2000}
    rig = field(cycle__min_retention_h=24, cycle__batch_l=970, **pumps)
    for _ in range(12):
        next_batch(rig)
        rig.run(5 * SECOND)
        rig.plant.pour(30)
    assert rig.records("batch")[-1].fields["volume_l"] == 970
    assert not rig.records("alarm")


def test_a_head_that_varies_from_fill_to_fill_costs_no_dose(field):
    rig, chance = field(), random.Random(1)
    rig.batches(6)

    def work():
        for _ in range(60):
            rig.plant.set_rate("influent", 1660 * chance.uniform(0.9, 1.1))
            next_batch(rig)

    assert dosed_share(rig, work) == pytest.approx(1, abs=0.005)


def test_cleaning_both_pumps_brings_no_lasting_under_dose(field):
    rig = field()
    rig.batches(6)
    for step in [*range(1, 19), 0, 0, 0, 0, 0, 0, 0, 0]:
        rig.plant.set_rate("influent", 1660 * (1 - step / 100))
        rig.plant.set_rate("effluent", 2500 * (1 - step / 100))
        next_batch(rig)
    assert dosed_share(rig, lambda: rig.batches(42)) == pytest.approx(1, abs=0.005)
    assert rig.alarms() == set()


def test_fills_that_stay_short_are_pointed_out(field):
    rig = field()
    rig.batches(6)
    rig.plant.set_rate("influent", 2000)
    rig.plant.set_rate("effluent", 3000)  # as it looks when a float has slipped
    rig.batches(12)
    assert rig.alarms() == {"wrong_batch"}
    assert "about 830 L, expected 1000 L" in " ".join(rig.type("alarms\r").split())
    assert rig.records("batch")[-1].fields["volume_l"] == pytest.approx(830, abs=5)


@pytest.mark.parametrize("minutes_in", [10, 45])
def test_a_tank_drained_with_the_power_off_calls_and_is_refilled_after_16_hours(field, minutes_in):
    rig = field()
    rig.batches(6)
    rig.run(minutes_in * MINUTE)
    rig.rules.outputs_dropped()
    rig.board.reset("power")
    rig.plant.pour(1000 - rig.plant.level_l)
    rig.power_cut(HOUR)
    rig.run(16 * HOUR)
    assert "fill_timeout" in rig.alarms() and rig.plant.level_l < 2400
    rig.run(DAY)
    assert rig.controller.supply.batches > 15
    assert rig.alarms() == set()


@pytest.mark.parametrize(("minutes_in", "litres"), [(0, 40), (35.5, 40)], ids=["low", "high"])
def test_a_swell_from_the_mixing_air_is_no_alarm(field, minutes_in, litres):
    rig = field(cycle__min_retention_h=24)
    rig.batches(6)
    if minutes_in:
        rig.run_until(lambda: rig.on("influent"))
        rig.run(int(minutes_in * MINUTE))
    rig.plant.inject("sump:dry")
    for _ in range(3):
        for change in (litres, -litres):
            rig.run(5 * MINUTE)
            rig.plant.pour(change)
    rig.run(MINUTE)
    assert not rig.records("alarm")


def test_state_that_cannot_be_read_is_not_taken_for_a_new_rig(field):
    rig = field()
    read = rig.flash.read

    def failing(name, *span):
        if name.startswith("kept/state"):
            raise OSError(errno.EIO, "the flash failed")
        return read(name, *span)

    rig.flash.read = failing
    rig.power_cut()
    assert "state_lost" in rig.alarms()
