"""The dose: how much, when, and never too much."""

import pytest

from tests.support.simulated_rig import DAY, HOUR, MINUTE, SECOND, recipe

DOSE_ML = 1000 * 30.7 * 8 / 1300
ACID = "\n[output.phosphorus]\nrelay = 5\n[phosphorus]\npump_ml_min = 2\ndaily_cap_l = 0.02\n"


def carbon_ml(rig):
    return rig.controller.doser("carbon").total_ml


def pulses(rig, name, batches):
    """(start, length) of each run of a dosing pump."""
    found, check = [], rig.watch

    def watch():
        started, was_on = rig.rules.changed_at[name], name in rig.rules.on
        check()
        if was_on and name not in rig.rules.on:
            found.append((started, rig.board.now_ms - started))

    rig.watch = watch
    rig.batches(batches)
    return found


def test_the_dose_is_spread_over_the_emptying(field):
    rig = field()
    runs = pulses(rig, "carbon", 1)
    assert len(runs) >= 5
    assert runs[-1][0] - runs[0][0] > 14 * MINUTE
    assert sum(length for _, length in runs) * 50 / MINUTE == pytest.approx(DOSE_ML, abs=0.5)


def test_totals_do_not_drift(field):
    rig = field()
    rig.batches(200)
    assert carbon_ml(rig) == pytest.approx(200 * DOSE_ML, abs=2)
    assert rig.controller.doser("carbon").drum_left_ml() == 1_000_000 - carbon_ml(rig)


def test_a_dose_too_small_for_a_pulse_waits_for_the_next_batches(field):
    rig = field(water__nitrate_mg_l=0.1, carbon__min_pulse_s=2)
    runs = pulses(rig, "carbon", 40)
    assert min(length for _, length in runs) >= 2 * SECOND
    dosed_ml = sum(length for _, length in runs) * 50 / MINUTE
    assert dosed_ml == pytest.approx(40 * 0.1 * 8 / 1.3, abs=2.1)


def test_fixed_mode_doses_its_rate_while_emptying(field):
    rig = field(carbon__mode="fixed", carbon__fixed_ml_min=5)
    rig.batches(10)
    assert carbon_ml(rig) == pytest.approx(10 * 24 * 5, rel=0.01)


@pytest.mark.parametrize(("phosphate", "share"), [(0, 1), (0.013, 0.516), (0.2, 0)])
def test_acid_is_dosed_for_what_the_water_lacks(field, phosphate, share):
    rig = field(recipe(plant__inflow__flow_m3_d=60, water__phosphate_mg_l=phosphate) + ACID)
    dosed_ml = sum(length for _, length in pulses(rig, "phosphorus", 60)) * 2 / MINUTE
    needed_ml = 60 * 30.7 * 0.000875 / (0.75 * 1.58 * 31 / 98)
    assert dosed_ml == pytest.approx(share * needed_ml, abs=0.06)


def test_turning_a_doser_off_ends_the_pulse_in_hand(field):
    rig = field()
    rig.run_until(lambda: rig.on("carbon"))
    rig.set(carbon__mode="off")
    assert not rig.run(DAY, lambda: rig.on("carbon"))


def test_the_daily_cap_holds_through_restarts(field):
    rig = field(carbon__daily_cap_l=1)
    for _ in range(23):
        rig.run(HOUR)
        rig.rules.outputs_dropped()
        rig.power_cut()
    assert 990 <= carbon_ml(rig) <= 1000
    assert "daily_cap" in rig.alarms()
    rig.run(DAY)
    assert carbon_ml(rig) > 1500


def test_the_daily_cap_holds_by_hand(field):
    rig = field(carbon__daily_cap_l=0.1)
    rig.orders.set_mode("manual", "console")
    rig.run(MINUTE)
    rig.rules.manual_until["carbon"] = rig.board.now_ms + 5 * MINUTE
    rig.orders.run("carbon", 5 * MINUTE, "console")
    rig.run(10 * MINUTE)
    assert carbon_ml(rig) == 99
    with pytest.raises(ValueError, match="daily cap"):
        rig.orders.run("carbon", SECOND, "console")


def test_removing_and_adding_a_doser_does_not_reset_its_cap(field):
    rig = field(carbon__daily_cap_l=0.3)
    rig.batches(3)
    whole = rig.rig.settings
    rig.watch = None
    rig.orders.apply({key: whole[key] for key in whole if not key.endswith("carbon")}, "console")
    rig.settle()
    rig.power_cut()
    rig.orders.apply(whole, "console")
    rig.batches(6)
    assert carbon_ml(rig) == 299


@pytest.mark.parametrize("into_s", [0, 10, 37, 100, 400, 1300])
def test_a_power_cut_never_repeats_a_dose(field, into_s):
    rig = field()
    rig.run_until(lambda: rig.on("carbon"))
    rig.run(into_s * SECOND)
    rig.rules.outputs_dropped()
    rig.power_cut(HOUR)
    rig.batches(1)
    given_ml = sum(ml for _, ml in rig.rules.doses["carbon"])
    assert DOSE_ML * 5 / 6 - 1 <= given_ml <= DOSE_ML  # at most the pulse in hand is lost
    assert carbon_ml(rig) == 188


def test_dosing_waits_while_it_cannot_be_noted_and_the_cycle_goes_on(field):
    rig = field()
    rig.flash.broken = True
    rig.batches(3)
    assert carbon_ml(rig) == 0
    assert "state_unsaved" in rig.alarms()
    rig.flash.broken = False
    rig.batches(5)
    assert carbon_ml(rig) > 2 * DOSE_ML
    assert "state_unsaved" not in rig.alarms()


def test_an_empty_drum_stops_the_pump_until_it_is_refilled(field):
    rig = field(carbon__drum_l=1)
    rig.run_until(lambda: "drum_low" in rig.alarms())
    rig.batches(8)
    assert "drum_empty" in rig.alarms()
    assert carbon_ml(rig) == pytest.approx(1000, abs=1)
    rig.orders.refill("carbon", None, "console")
    rig.batches(9)
    assert rig.alarms() == set()
    assert DOSE_ML <= carbon_ml(rig) - 1000 <= 2 * DOSE_ML + 1


def test_a_pump_too_small_for_the_dose_says_so(field):
    rig = field(carbon__pump_ml_min=4)
    rig.batches(4)
    assert rig.alarms() == {"dose_short"}


def test_an_old_lab_value_is_pointed_out_until_a_new_one_is_entered(field):
    rig = field(water__stale_d=2)
    rig.run(2 * DAY + HOUR)
    assert rig.alarms() == {"lab_stale"}
    rig.orders.enter_nitrate("30.7", "console")
    rig.settle()
    assert rig.alarms() == set()
