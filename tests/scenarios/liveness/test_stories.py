"""Bad days of the level cycle. Nobody acknowledges, unless a test's name says so."""

from itertools import pairwise

import pytest

from tests.scenarios.liveness.site import POWER_CUT, SAG, Site
from tests.support.simulated_rig import DAY, HOUR, MINUTE, SECOND, recipe
from tests.support.tools import ROOT

ML_PER_L = 30.7 * 8 / 1300
UPPER = ("high:stuck_off", "high_high:stuck_off")
TRANSMITTER = {
    "sensor__level": {
        "measures": "level", "source": "4-20ma", "analog": 3, "at_20ma": 20_000, "every_s": 5,
    },
    "switch__low": {"sensor": "level", "trips": "below", "threshold": 14_000, "band": 20},
    "switch__high": {"sensor": "level", "threshold": 15_000, "band": 20},
    "plant__sensor__level": {"noise": 0, "lag_s": 0},
}  # fmt: skip


def running(**values):
    """It has learnt its pumps, and has just reached the low float."""
    site = Site(**values)
    assert site.run(DAY, lambda: site.controller.supply.batches == 6)
    return site


def booked_share(site):
    return site.controller.supply.treated_l / site.plant.totals.in_l


def test_blips_of_high_high_cost_three_short_batches_and_no_more():
    site = running()
    for _ in range(3):
        site.run(DAY, lambda: site.controller.outputs["influent"].level)
        site.run(10 * MINUTE)
        site.suffer(2 * SECOND, "high_high:stuck_on")
        site.run(MINUTE)
    assert site.treated_share(DAY) > 0.97
    assert set(site.raised) == {"high_high"}


def test_a_tank_that_seeped_in_a_dry_summer_is_refilled_booked_and_dosed():
    site = running()
    site.inject("sump:dry")
    site.run(10 * DAY)
    site.plant.pour(14_000 - 4800 - site.plant.level_l)
    site.run(20 * DAY)
    site.cure("sump:dry")
    site.run(17 * HOUR)
    assert "fill_timeout" in site.raised
    assert site.treated_share(DAY) > 0.95
    site.run(DAY)
    unbooked_l = site.plant.totals.in_l - site.controller.supply.treated_l
    assert 0 <= unbooked_l <= 1350 + 1000  # the tries that showed no water, and the fill in hand
    booked_l = site.controller.supply.treated_l
    assert site.carbon_l() * 1000 == pytest.approx(booked_l * ML_PER_L, rel=0.03)


def test_the_first_fill_of_an_empty_tank_is_booked_and_dosed():
    site = Site(plant__start_l=0)
    site.run(2 * DAY, lambda: site.controller.supply.batches == 1)
    assert site.controller.supply.treated_l == pytest.approx(15_000, rel=0.005)
    site.run(2 * DAY, lambda: site.controller.supply.batches == 16)
    assert site.carbon_l() * 1000 == pytest.approx(30_000 * ML_PER_L, rel=0.005)
    assert set(site.raised) == {"priming"}


@pytest.mark.parametrize("fault", ["low:stuck_off", "high:stuck_off"])
def test_with_one_float_dead_it_goes_on_by_time_under_an_alarm(fault):
    site = running()
    site.inject(fault)
    site.run(DAY)
    assert site.treated_share(5 * DAY) > 0.98
    assert site.alarms() == {fault.partition(":")[0] + "_missed"}
    assert 13_900 < site.plant.level_l < 15_100
    assert 0.97 < booked_share(site) <= 1


def test_acknowledging_a_stuck_low_float_at_every_visit_drains_nothing():
    site = running()
    site.inject("low:stuck_off")
    for _ in range(40):
        site.run(2 * HOUR)
        site.controller.acknowledge()
        assert site.plant.level_l > 12_400
    site.run(MINUTE)
    site.cure("low:stuck_off")
    assert site.treated_share(2 * DAY) > 0.97
    assert site.alarms() == set() and "fill_timeout" not in site.raised


@pytest.mark.parametrize("every_min", [4, 23, 170])
def test_no_series_of_power_cuts_and_acks_overflows_past_two_iced_floats(every_min):
    site = running()
    site.inject(*UPPER)
    for _ in range(60):
        site.run(every_min * MINUTE)
        site.suffer(SECOND, POWER_CUT)
        site.controller.acknowledge()
    assert site.plant.totals.overflowed_l == 0


@pytest.mark.parametrize("minutes_in", [0, 20, 45])
def test_three_floats_iced_for_a_night_spill_nothing_even_with_a_power_cut(minutes_in):
    site = running(flow_m3_d=40)
    site.run(minutes_in * MINUTE)
    site.inject("low:stuck_on" if site.plant.level_l < 14_020 else "low:stuck_off", *UPPER)
    site.suffer(SECOND, POWER_CUT)
    site.run(12 * HOUR)
    assert site.plant.totals.overflowed_l == 0
    assert "standstill" in site.alarms()


def test_three_floats_iced_at_the_low_level_for_weeks_spill_nothing_and_call():
    site = running(flow_m3_d=40, cycle__floats="may_freeze")
    site.inject("low:stuck_on", *UPPER)
    site.run(21 * DAY)
    assert site.plant.totals.overflowed_l == 0 and "fill_timeout" in site.alarms()
    assert "acknowledge to refill" in site.controller.outputs["influent"].reason


def test_a_run_down_tank_waits_for_a_person_to_acknowledge():
    site = running(cycle__floats="may_freeze")
    site.plant.pour(-5000)
    assert site.treated_share(5 * DAY) < 0.05 and "fill_timeout" in site.alarms()
    site.controller.acknowledge()
    assert site.treated_share(2 * DAY) > 0.95 and not site.alarms()


def test_a_person_who_acknowledges_another_alarm_gives_no_word_to_refill():
    site = running(flow_m3_d=40, cycle__floats="may_freeze")
    site.inject("low:stuck_on", *UPPER)
    site.controller.acknowledge()
    site.run(2 * DAY)
    assert site.plant.totals.overflowed_l == 0


def test_a_dead_pump_is_tried_for_ever_with_rests_that_grow():
    site, tries = running(), []
    site.inject("effluent:dead")
    for _ in range(9):
        count = site.starts["effluent"]
        assert site.run(DAY, lambda count=count: site.starts["effluent"] > count)
        began_ms = site.plant.time_ms
        site.run(DAY, lambda: not site.controller.outputs["effluent"].level)
        tries.append((began_ms, site.plant.time_ms))
    rests_h = [(later[0] - first[1]) / HOUR for first, later in pairwise(tries)]
    assert rests_h == [1, 1, 2, 4, 4, 4, 4, 4]


def test_the_latch_waits_for_someone_to_acknowledge():
    site = running(cycle__after_retries="wait")
    site.suffer(DAY, "influent:dead")
    assert site.treated_share(2 * DAY) == 0
    site.controller.acknowledge()
    assert site.treated_share(DAY) > 0.95


@pytest.mark.parametrize(("floats", "worst_day_h"), [("may_freeze", 3), ("frost_free", 9.5)])
def test_a_sump_float_stuck_through_a_dry_month_runs_the_pump_dry_only_so_long(floats, worst_day_h):
    """A sump that dries up at the low float looks like a run-down tank, which gets one refill."""
    site = running(cycle__floats=floats)
    site.suffer(30 * DAY, "sump_low:stuck_off", "sump:dry")
    hours = [site.dry_by_day["influent", day] / HOUR for day in range(31)]
    assert max(sum(hours[:2]), *hours) <= worst_day_h and max(hours[2:]) <= 3
    assert site.carbon_l() * 1000 <= site.plant.totals.in_l * ML_PER_L


def test_a_welded_influent_relay_does_not_stop_the_sound_pump():
    site = running(flow_m3_d=25)
    site.inject("influent:welded")
    assert site.treated_share(7 * DAY) > 0.97
    assert site.plant.totals.overflowed_l == 0


def test_a_transmitter_that_sticks_while_emptying_draws_only_so_much_and_recovers():
    site = running(cycle__floats="may_freeze", **TRANSMITTER)
    site.run(DAY, lambda: site.controller.outputs["effluent"].level)
    site.run(10 * MINUTE)
    site.inject("level:stuck")
    site.run(12 * HOUR)
    drawn_l = 2500 + 5 * 250  # a time-out, and five short tries
    assert site.plant.level_l > 15_000 - drawn_l and site.plant.totals.overflowed_l == 0
    assert site.controller.outputs["influent"].reason.startswith("the tank did not empty")
    site.cure("level:stuck")
    site.run(12 * HOUR)
    assert site.alarms() == set()


def test_a_deep_refill_is_booked_as_the_transmitter_shows_it():
    site = running(flow_m3_d=60, plant__output__influent__l_h=1900, **TRANSMITTER)
    site.inject(POWER_CUT)
    site.run(MINUTE)
    site.plant.pour(-12_000)
    site.cure(POWER_CUT)
    assert site.run(9 * HOUR, lambda: site.controller.supply.batches == 7)
    assert booked_share(site) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("stroke_l", [400, 1400])
def test_a_meter_counts_a_stroke_that_is_not_the_batch(stroke_l):
    meter = {"measures": "flow", "at": "inlet", "source": "pulse", "input": 6, "pulses_per_l": 1}
    site = running(plant__batch_l=stroke_l, plant__sump_l=3000, sensor__inflow=meter)
    assert booked_share(site) == pytest.approx(1, abs=0.02)


def test_a_level_sensor_counts_a_stroke_that_is_not_the_batch():
    text = (ROOT / "tests/host/rigfile/rig-files/stroke-is-not-the-batch.toml").read_text("utf-8")
    site = running(text=text + "[plant]\nbatch_l = 1000\n[plant.inflow]\nflow_m3_d = 60\n")
    assert booked_share(site) == pytest.approx(1, abs=0.05)


def test_a_sagging_supply_gets_few_motor_starts_and_an_alarm():
    site = running()
    site.inject(SAG)
    site.run(DAY)
    before = site.starts["effluent"]
    site.run(DAY)
    assert before <= 6 + 18 and site.starts["effluent"] - before <= 6
    assert site.alarms() == {"supply_dips", "standstill"}


def test_a_twitchy_sump_float_starts_the_pump_four_times_an_hour_at_most():
    site = Site(flow_m3_d=13, plant__sump_swing_l=20)
    assert site.treated_share(5 * DAY) > 0.98
    assert site.starts["influent"] <= 5 * 24 * 4
    assert not site.raised


def test_a_fill_longer_than_the_pumps_longest_run_goes_on_after_rests():
    site = Site(flow_m3_d=10, output__influent__max_on_min=20)
    assert site.treated_share(3 * DAY) > 0.95
    assert "ran_too_long" in site.raised


@pytest.mark.parametrize("name", ["drainage-mbbr", "nitrification", "deammonification"])
def test_a_switch_that_holds_the_influent_is_a_standstill(name):
    text = recipe(name, switch__held={"input": 7}, output__influent__stop_on="held")
    site = Site(text=text)
    site.run(20 * MINUTE)
    site.inject("held:stuck_on")
    assert site.run(DAY, lambda: "standstill" in site.alarms())
    site.cure("held:stuck_on")
    assert site.run(DAY, lambda: "standstill" not in site.alarms())


def test_planned_holds_and_dry_spells_are_no_standstill():
    site = Site(cycle__min_retention_h=200, cycle__dry_alarm_d=0)
    site.run(2 * DAY)
    site.suffer(3 * DAY, "sump:dry")
    assert not site.raised
