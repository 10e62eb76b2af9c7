"""The recipes do their job on the plant model."""

import re

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim.simulate import Simulation, simulate
from tests.benchmarks.recipes import anammox, daily_load, load_step, nitrogen, steady
from tests.support.simulated_rig import HOUR, recipe

ANAMMOX = ["deammonification", pytest.param("deammonification-mbbr", marks=pytest.mark.soak)]


def test_after_a_load_step_the_oxygen_is_back_within_a_quarter_of_an_hour():
    worst_mg_l, minutes = load_step()
    assert worst_mg_l > 0.5, "the step is too small to show anything"
    assert minutes <= 15


def test_oxygen_led_by_ammonium_takes_less_air_than_a_fixed_set_point_that_does_worse():
    led_mean, led_peak, led_air = daily_load()
    fixed_mean, fixed_peak, fixed_air = daily_load(4.5)
    assert led_mean <= fixed_mean and led_peak <= fixed_peak
    assert led_air < fixed_air


def test_alkali_holds_the_ph_and_the_chiller_of_the_comment_cools_the_tank():
    head, mark, chiller = recipe("nitrification").partition("# [output.chiller]")
    text = head + re.sub("(?m)^# ", "", mark + chiller)
    simulation = Simulation(rigfile.loads(text))
    simulation.run_until(18 * HOUR)
    assert simulation.plant.true_value("temperature", "tank1") == pytest.approx(12, abs=0.7)
    assert simulation.plant.true_value("ph") == pytest.approx(7.2, abs=0.1)


@pytest.mark.parametrize("name", ANAMMOX)
def test_anammox_removes_four_fifths_and_over_aeration_makes_it_worse(name):
    removed_pct, nitrate_pct = anammox(name, 8)
    assert removed_pct >= 80
    assert 10 <= nitrate_pct <= 13
    worse_pct, more_nitrate_pct = anammox(name, 8, over_aerated=True)
    assert worse_pct < removed_pct - 1
    assert more_nitrate_pct > 15


@pytest.mark.soak
@pytest.mark.parametrize("name", ["deammonification", "deammonification-mbbr"])
def test_the_start_up_reaches_the_full_load_with_no_alarm(name):
    season = simulate(rigfile.loads(recipe(name)), days=28)
    assert season.figures["alarms"] == {}
    first_week, last_week = season.between(0, 7), season.between(21, 28)
    assert first_week["treated_m3"] / last_week["treated_m3"] == pytest.approx(0.4, abs=0.03)
    assert nitrogen(last_week)[0] >= 80


@pytest.mark.soak
@pytest.mark.parametrize(
    ("temp_c", "stage", "recycle_l_h"),
    [(11, "mixed", 1000), (8, "aerated", 1000), (5, "aerated", 500)],
)
def test_the_seven_stages_follow_the_season(temp_c, stage, recycle_l_h):
    simulation, day = steady("combined-cold", 3, plant__inflow__temp_c=temp_c)
    channels = {channel.name: channel for channel in simulation.controller.channels}
    assert channels["stage2_stage"].unit.split(",")[channels["stage2_stage"].read()] == stage
    assert channels["recycle_l_h"].read() == 10 * recycle_l_h
    assert day["effluent_nh4_n_mg_l"] < 3
    assert day["effluent_po4_p_mg_l"] < 1
    assert day["n_removed_pct"] > 50


def test_pre_denitrification_removes_three_quarters_as_its_pilot_did():
    assert steady("pre-denitrification", 2)[1]["n_removed_pct"] == pytest.approx(75, abs=8)
