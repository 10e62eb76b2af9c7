"""What `advise`, `compare`, `design` and `frontier` make of a rig file with fitted ranges."""

import json

import pytest

from pilotrig.errors import BadInput
from pilotrig.fitting.frontier import Frontier, Point, frontier
from pilotrig.fitting.pages import frontier_page
from pilotrig.fitting.steady import DesignCase, outcome
from pilotrig.fitting.variants import with_plant
from pilotrig.fitting.wording import frontier_rows
from pilotrig.rigfile import rigfile
from pilotrig.sim.layout import Layout
from tests.support.pilots import log_pilot
from tests.support.plants import rig
from tests.support.tools import pilotrig

WATER = {"plant.inflow.flow_m3_d": 16, "plant.inflow.no3_n": 30, "plant.inflow.temp_c": 10}
FIT = {
    "plant.rate_factor": 0.9,
    "plant.range.rate_factor": [0.8, 1.0],
    "plant.range.carbon_demand_factor": [0.9, 1.1],
}


def written(path, values, recipe="drainage-mbbr"):
    path.write_text(rigfile.with_values(rigfile.recipe_text(recipe), values), encoding="utf-8")
    return path


@pytest.fixture
def fitted(tmp_path):
    return written(tmp_path / "fitted.toml", WATER | FIT)


def test_the_advised_ratio_just_meets_the_limit_at_the_worst_end_of_the_ranges(fitted, tmp_path):
    db = log_pilot(tmp_path / "season.db", WATER, days=2)
    given = json.loads(pilotrig("advise", fitted, "--db", db, "--json", "--write").stdout)
    model, ratio = given["model"], given["model"]["cod_n_ratio"]
    assert (model["flow_m3_d"], model["temp_c"]) == (pytest.approx(16, rel=0.05), 10)
    assert ratio["low"] < ratio["value"] < ratio["high"] == given["cod_n_ratio"] < 8
    assert not model["tried"][0]["meets_limit"], "3 minutes in 180 failed in the field"
    worst = with_plant(rigfile.load(fitted), {"rate_factor": 0.8, "carbon_demand_factor": 1.1})
    duty = DesignCase(*(model[key] for key in DesignCase._fields))
    advised = outcome(worst, duty, ratio["high"])
    assert (advised.on_min, advised.every_min) == (model["on_min"], model["every_min"])
    assert advised.meets_limit and not outcome(worst, duty, ratio["high"] - 0.5).meets_limit


def test_advice_says_so_when_no_setting_can_meet_the_limit(tmp_path):
    file = written(tmp_path / "strict.toml", WATER | FIT | {"site.nitrate_limit_mg_l": 0.1})
    db = log_pilot(tmp_path / "season.db", WATER, days=1)
    advice = pilotrig("advise", file, "--db", db, "--temp-c", 4, "--flow-m3-d", 22).stdout
    assert "at 22 m³/d and 4 °C" in advice and "No setting is sure to meet the limit" in advice


def test_compare_gives_ranges_for_the_fitted_file_alone(fitted, tmp_path):
    plain = written(tmp_path / "plain.toml", WATER)
    page = tmp_path / "compare.html"
    run = pilotrig("compare", fitted, plain, "--days", 3, "--json", "--out", page)
    rigs = json.loads(run.stdout)["rigs"]
    low, high = rigs["fitted"]["ranges"]["n_removed_kg"]
    assert low < rigs["fitted"]["n_removed_kg"] < high and "ranges" not in rigs["plain"]
    assert '"visible": true' in page.read_text("utf-8")


@pytest.mark.soak
def test_design_needs_a_larger_tank_at_the_worst_end(fitted):
    site = ["--flow-m3-d", 240, "--nitrate-mg-l", 45, "--temp-c", 10, "--fitted", fitted]
    rows = json.loads(pilotrig("design", "drainage", *site, "--json").stdout)["fitted"]
    best, usual, worst = (row["reactor_m3"] for row in rows)
    assert 120 < best < usual < worst < 1.4 * best


def test_a_nitrifying_design_follows_the_fitted_rate_and_refuses_another_kind(fitted, tmp_path):
    site = ["--flow-m3-d", 10, "--ammonium-mg-l", 30, "--temp-c", 12, "--model", "palmdale"]
    pilot = written(tmp_path / "pilot.toml", FIT, "nitrification")
    sized = json.loads(
        pilotrig("design", "nitrification", *site, "--fitted", pilot, "--json").stdout
    )
    sizes = [row["reactor_m3"] for row in sized["fitted"]]
    assert sizes == pytest.approx([sized["reactor_m3"] / factor for factor in (1, 0.9, 0.8)])
    refused = pilotrig("design", "nitrification", *site, "--fitted", fitted)
    assert refused.returncode == 2 and "has no nitrifiers" in refused.stderr


def test_on_the_frontier_more_carbon_removes_more_and_no_dose_beats_stoichiometry():
    values = WATER | {"sensor.oxygen.every_s": 900}
    found = frontier(rig(values, "drainage-mbbr-probes"), None, 2, lambda share: None)
    typed = [point.value for point in found.points if point.dosing == "Typed-in ratio"]
    removed = [season["n_removed_pct"] for season in typed]
    assert removed == sorted(removed) and removed[-1] > removed[0] + 10
    assert all(p.worst["n_removed_pct"] < p.best["n_removed_pct"] for p in found.points)
    assert found.bounds["cod_per_n"] == pytest.approx(4.5)
    assert all(p.value["cod_per_n_removed"] > found.bounds["cod_per_n"] for p in found.points)
    assert "Both probes" in frontier_page(found)


def test_a_range_holds_its_figure_when_both_ends_leave_more_cod():
    keys = ("n_removed_pct", "cod_per_n_removed", "effluent_cod_mg_l")
    seasons = (
        dict(zip(keys, each, strict=True)) for each in ((90, 7, 15), (82, 9, 18), (94, 6, 24))
    )
    found = Frontier("", False, {}, [Point("Both probes", "half_removal_h", 1.3, *seasons)], {})
    assert frontier_rows(found)[1][1:] == ["90 (82 to 94)", "7.0 (6.0 to 9.0)", "15 (15 to 24)"]


def test_the_frontier_needs_both_probes():
    with pytest.raises(BadInput, match="influent_sensor"):
        frontier(rig(), None, 1, lambda share: None)


@pytest.mark.parametrize("ends", [1, [1], ["a", 2], [0.5, 99]])
def test_a_range_is_two_values_that_the_constant_can_have(ends):
    ((key, _),) = Layout(rig({"plant.range.rate_factor": ends})).faults
    assert key == "plant.range.rate_factor"
