"""`fit` on a few weeks of a simulated pilot, whose true constants it is not told."""

import json
import shutil
from random import Random

import pytest

from pilotrig.errors import BadInput
from pilotrig.rigfile import rigfile
from tests.support.pilots import add_lab_errors, change, fit_to, log_pilot
from tests.support.tools import pilotrig

pytest.importorskip("scipy", reason="the extra `fit` is not installed")

TRUE = {"rate_factor": 0.7, "carbon_demand_factor": 1.2}
WATER = {"plant.inflow.flow_m3_d": 16, "plant.inflow.no3_n": 30, "plant.inflow.temp_c": 10}


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    values = WATER | {f"plant.{name}": value for name, value in TRUE.items()}
    db = log_pilot(tmp_path_factory.mktemp("pilot") / "season.db", values, days=37)
    add_lab_errors(db, Random(1))
    return db


@pytest.fixture
def db(season, tmp_path):
    return shutil.copy(season, tmp_path / "season.db")


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(rigfile.recipe_text("drainage-mbbr"), encoding="utf-8")
    return path


def test_it_finds_the_hidden_factors_and_writes_them_beside_the_files_own_words(db, file):
    out = file.with_name("fitted.toml")
    found = json.loads(pilotrig("fit", file, "--db", db, "--out", out, "--json").stdout)
    plant = rigfile.load(out).plant
    for name, true in TRUE.items():
        each = found["constants"][name]
        assert each["low"] < true < each["high"] < 2 * each["low"]
        assert [plant[name], *plant["range"][name]] == [each["value"], each["low"], each["high"]]
    assert out.read_text("utf-8").startswith(file.read_text("utf-8"))
    nitrate = found["series"][0]
    assert nitrate["days_left_out"] == 1 and nitrate["left_out_error_mg_l"] < 3
    assert "Left out to test" in out.with_suffix(".html").read_text("utf-8")


def test_a_plant_with_suspended_sludge_is_refused_and_not_fitted_as_a_film(db, file):
    file.write_text(rigfile.recipe_text("bio-p-a2o"), encoding="utf-8")
    refused = pilotrig("fit", file, "--db", db, "--out", file.with_name("fitted.toml"))
    assert refused.returncode == 2 and "only a film on carriers" in refused.stderr


def test_without_cod_it_says_that_the_demand_is_unknown_and_what_to_sample(db):
    change(db, "DELETE FROM measurements WHERE parameter IN ('cod', 'temperature')")
    found = fit_to(db)
    assert "samples of filtered COD at `effluent`" in found.untold["carbon_demand_factor"]
    assert "No water temperature was measured" in found.notes[0]


def test_cod_that_the_drain_brings_and_nothing_eats_is_not_taken_for_a_surplus(db):
    before = fit_to(db).constants["carbon_demand_factor"].value
    change(db, "UPDATE measurements SET value = value + 40 WHERE parameter = 'cod'")
    assert fit_to(db).constants["carbon_demand_factor"].value == pytest.approx(before, rel=0.03)


def test_a_result_with_a_slipped_decimal_point_is_named(db):
    last = "time = (SELECT max(time) FROM measurements) AND point = 'effluent'"
    change(db, f"UPDATE measurements SET value = 10 * value WHERE parameter = 'no3_n' AND {last}")
    assert fit_to(db).notes[0].startswith("On 2020-11-26, nitrate at `effluent` was")


@pytest.mark.parametrize(
    ("lost", "said"),
    [
        ("measurements WHERE point = 'influent'", "no no3_n of the influent"),
        ("measurements WHERE time > 1603324800 + 20 * 86400", "known in 2 weeks, and a fit needs"),
        ("records", "no dated samples"),
    ],
)
def test_too_little_data_is_a_clear_error(db, lost, said):
    change(db, f"DELETE FROM {lost}")
    with pytest.raises(BadInput, match=said):
        fit_to(db)


def test_it_overwrites_an_earlier_fit_but_no_other_file(file):
    from pilotrig.fitting.fitted_file import check_target

    text, out = file.read_text("utf-8"), file.with_name("fitted.toml")
    fitted = {"plant.rate_factor": 0.7, "plant.range.rate_factor": [0.6, 0.8]}
    earlier = rigfile.with_values(text, fitted)
    out.write_text(earlier, encoding="utf-8")
    check_target(out, file, text)
    for other in (earlier + "# tubing changed\n", earlier.replace("= 30.7", "= 28"), "a;b\n"):
        out.write_text(other, encoding="utf-8")
        with pytest.raises(BadInput, match="exists already"):
            check_target(out, file, text)
