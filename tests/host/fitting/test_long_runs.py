"""Whole seasons: whether the ranges of `fit` and of the frontier hold what they claim to."""

from multiprocessing import get_context

import pytest

from pilotrig.fitting.frontier import FIELD_RANGES
from pilotrig.sim.simulate import simulate
from pilotrig.sim.spec import FITTED
from tests.support.pilots import fit_to, hidden_season, log_pilot
from tests.support.plants import rig

pytestmark = pytest.mark.soak
pytest.importorskip("scipy", reason="the extra `fit` is not installed")


def test_the_ranges_hold_the_hidden_factors_in_17_of_20_seasons(tmp_path):
    jobs = [(tmp_path, seed, "drainage-mbbr") for seed in range(20)]
    with get_context("spawn").Pool() as pool:
        seasons = pool.map(hidden_season, jobs, chunksize=1)
    for name in FITTED:
        held = sum(found[name].low <= true[name] <= found[name].high for true, found in seasons)
        widest = max(found[name].high / found[name].low for _, found in seasons)
        print(f"{name}: held {held} times; high over low is {widest:.2f} at most")
        assert held >= 17
        assert widest < 2


@pytest.mark.parametrize("recipe", ["drainage-field-replay", "drainage-mbbr-probes"])
def test_it_follows_a_change_of_mixing_and_a_dose_on_probes(tmp_path, recipe):
    true, found = hidden_season((tmp_path, 20, recipe))
    assert found["rate_factor"].value == pytest.approx(true["rate_factor"], rel=0.15)


def test_a_nitrifying_pilot_tells_its_rate_and_not_a_carbon_demand(tmp_path):
    db = log_pilot(tmp_path / "pilot.db", {"plant.rate_factor": 0.8}, "nitrification", 30)
    found = fit_to(db, "nitrification")
    print(found.constants, found.untold)
    assert found.constants["rate_factor"].value == pytest.approx(0.8, rel=0.05)
    assert list(found.untold) == ["carbon_demand_factor"]


@pytest.mark.parametrize("rate_factor", FIELD_RANGES["rate_factor"])
def test_each_end_of_the_frontiers_band_still_fits_the_field_season(rate_factor):
    season = simulate(rig({"plant.rate_factor": rate_factor}, "drainage-field-replay"))
    print(f"rate_factor {rate_factor}: {season.figures['n_removed_kg']:.1f} kg")
    assert season.figures["n_removed_kg"] == pytest.approx(59, rel=0.1)
