"""Dosing on probes against the hand-set pump and the plain ratio, over simulated seasons."""

from itertools import pairwise

import pytest

from pilotrig.importing.inflow import read_inflow
from pilotrig.importing.options import ReadOptions
from pilotrig.rigfile import rigfile
from pilotrig.sim.simulate import Simulation, simulate
from tests.support.simulated_rig import recipe
from tests.support.tools import need_shared

PROBES = "drainage-mbbr-probes"
FEED_FORWARD_AT_8 = {
    "carbon__cod_n_ratio": 8,
    "carbon__spare_cod_mg_l": 0,
    "carbon__effluent_sensor": None,
    "carbon__temperature_sensor": None,
}
SHOWN = (
    "n_removed_pct",
    "carbon_l",
    "cod_per_n_removed",
    "effluent_cod_mg_l",
    "effluent_no2_n_mg_l",
)


def shown(label, figures):
    print(label, *(f"{key}={figures[key]:.2f}" for key in SHOWN))
    return figures


def season(name, inflow=None, **values):
    return simulate(rigfile.loads(recipe(name, **values)), inflow).figures


def assert_clean_and_as_good_as_ratio_8(probes, inflow=None):
    plain = shown("ratio 8:", season(PROBES, inflow, **FEED_FORWARD_AT_8))
    assert probes["effluent_cod_mg_l"] <= 25
    assert probes["effluent_no2_n_mg_l"] <= 1
    assert probes["n_removed_pct"] >= plain["n_removed_pct"] - 3


@pytest.mark.soak
def test_on_the_reference_season_probes_save_most_of_the_carbon():
    probes = shown("probes:", season(PROBES))
    hand_set = shown("hand-set:", season("drainage-field-replay"))
    assert probes["cod_per_n_removed"] <= 8
    assert probes["n_removed_pct"] >= 74
    assert probes["carbon_l"] <= 0.4 * hand_set["carbon_l"]
    assert probes["n_removed_kg"] >= hand_set["n_removed_kg"]
    assert_clean_and_as_good_as_ratio_8(probes)


@pytest.mark.soak
@pytest.mark.parametrize("year", range(2008, 2017))
def test_the_same_settings_serve_every_water_year_of_a_real_drain(year):
    columns = ["dflw=flow mm/d", "no3c=no3_n"]
    options = ReadOptions(
        column=columns, area_ha=1.43, first=f"{year - 1}-10-01", last=f"{year}-09-30"
    )
    inflow = read_inflow(need_shared("data/dpac_in_input.txt"), options)
    assert_clean_and_as_good_as_ratio_8(shown("probes:", season(PROBES, inflow)), inflow)


OFF_DESIGN = {
    "rates -30 %": {"plant__rate_factor": 0.7},
    "rates +30 %": {"plant__rate_factor": 1.3},
    "demand -30 %": {"plant__carbon_demand_factor": 0.7},
    "demand +30 %": {"plant__carbon_demand_factor": 1.3},
    "pump -20 %": {"plant__output__carbon__ml_min": 40},
    "pump +20 %": {"plant__output__carbon__ml_min": 60},
    "effluent probe only": {"carbon__influent_sensor": None},
    "influent probe only": {"carbon__effluent_sensor": None},
} | {
    f"{probe}:{kind}": {}
    for probe in ("nitrate_in", "nitrate_out")
    for kind in ("drift", "stuck", "dead")
}


@pytest.mark.soak
@pytest.mark.parametrize("case", OFF_DESIGN)
def test_it_stays_stable_and_under_the_cap_off_design(case):
    simulation = Simulation(rigfile.loads(recipe(PROBES, **OFF_DESIGN[case])))
    read_trim = {c.name: c.read for c in simulation.controller.channels}.get("carbon_trim_pct", int)
    trims = []
    simulation.run(40)
    if ":" in case:
        simulation.plant.inject(case)
    result = simulation.run(on_day=lambda: trims.append(read_trim()))
    figures = shown(case, result.figures)
    largest_step = max(abs(after - before) for before, after in pairwise(trims))
    most_l = max(day["carbon_l"] for day in result.daily)
    print(f"largest daily step of the trim {largest_step} points, most in a day {most_l:.1f} L")
    assert largest_step <= 30  # a loop that hunts swings from bound to bound
    assert most_l < 10
    assert "daily_cap carbon" not in figures["alarms"]
    assert figures["n_removed_kg"] >= 59  # the field rig's result
    assert ("dose_fallback carbon" in figures["alarms"]) == case.endswith(("stuck", "dead"))
