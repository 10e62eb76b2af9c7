"""`simulate` and `compare`, as a user runs them."""

import json

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim.simulate import Simulation, simulate
from pilotrig.store import read
from pilotrig.store.database import open_database
from pilotrig.store.rigs import rigs
from tests.support.plants import WET, rig
from tests.support.tools import pilotrig

STORM = """time,flow_m3_d,no3_n_mg_l
2024-01-01,10,20
2024-01-02,100,10
2024-01-03,0,10
2024-01-04,6,30
"""


@pytest.fixture
def folder(tmp_path):
    text = rigfile.recipe_text("drainage-mbbr")
    lean = rigfile.with_values(text, {"carbon.cod_n_ratio": 4})
    for name, content in (("rig.toml", text), ("lean.toml", lean), ("storm.csv", STORM)):
        (tmp_path / name).write_text(content, encoding="utf-8")
    return tmp_path


def figures_of(folder, *args):
    run = pilotrig(*args, "--json", cwd=folder)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_a_storm_bypasses_the_rig_and_every_batch_gets_its_carbon(folder):
    figures = figures_of(folder, "simulate", "rig.toml", "--inflow", "storm.csv")
    assert (figures["days"], figures["inflow_m3"]) == pytest.approx((4, 116))
    assert figures["treated_m3"] + figures["bypassed_m3"] == pytest.approx(116, abs=0.5)
    assert figures["bypassed_m3"] > 70 and figures["overflow_m3"] == 0
    assert figures["carbon_l"] == pytest.approx(figures["cycles"] * 30.7 * 8 / 1300, rel=0.01)
    assert 0 < figures["n_removed_kg"] < figures["n_in_kg"]
    assert figures["n_balance_error"] < 1e-9


def test_the_default_season_says_that_it_is_synthetic(folder):
    run = pilotrig("simulate", "rig.toml", "--days", 1, cwd=folder)
    assert "Simulated. Inflow: synthetic reference season" in run.stdout


def test_a_dry_season_treats_nothing_and_has_no_effluent():
    figures = simulate(rig({"plant.inflow.flow_m3_d": 0}), days=8).figures
    assert (figures["treated_m3"], figures["carbon_l"]) == (0, 0)
    assert figures["effluent_cod_mg_l"] is None
    assert figures["alarms"] == {"no_water": pytest.approx(7, abs=0.05)}


def test_the_schedule_changes_settings_on_its_day():
    season = simulate(rig(WET, more="\n[[schedule]]\nday = 1\ncarbon.cod_n_ratio = 4\n"), days=2)
    first, second = (day["carbon_l"] for day in season.daily)
    assert second == pytest.approx(first / 2, rel=0.06)


def test_the_technician_refills_the_drum_in_time():
    figures = simulate(rig(WET | {"carbon.drum_l": 8}), days=4).figures
    assert figures["carbon_l"] > 17 and "drum_empty carbon" not in figures["alarms"]


def test_keeping_a_log_does_not_change_the_season():
    plain, logged = (Simulation(rig(WET), logged=logged).run(2) for logged in (False, True))
    assert logged.figures == plain.figures


def test_a_logged_season_is_a_simulated_rig_with_records_and_lab_results(folder):
    args = ("simulate", "rig.toml", "--inflow", "storm.csv", "--db", "season.db")
    figures, again = figures_of(folder, *args), figures_of(folder, *args)
    assert again["name"] == figures["name"] + "-2"
    with open_database(folder / "season.db") as database:
        logged = rigs(database)[0]
        samples = list(read.samples(database, logged.id))
        kinds = [event.kind for event in read.events(database, logged.id)]
        sql = "SELECT value FROM measurements WHERE point = 'influent' AND parameter = 'no3_n'"
        assert database.value(sql) == 20
    assert logged.simulated and logged.status["virtual"] and logged.settings["cycle"]
    assert len(samples) == 4 * 96 and kinds.count("batch") == figures["cycles"]
    assert samples[-1].fields["carbon_ml"] == pytest.approx(1000 * figures["carbon_l"], abs=1)


def test_compare_sets_rig_files_side_by_side_and_plots_them(folder):
    args = ("compare", "rig.toml", "lean.toml", "--inflow", "storm.csv")
    seasons = figures_of(folder, *args)["rigs"]
    assert seasons["lean"]["carbon_l"] == pytest.approx(seasons["rig"]["carbon_l"] / 2, rel=0.01)
    spent = 1.4713 * seasons["rig"]["carbon_l"] + 0.08 * seasons["rig"]["energy_kwh"]
    assert seasons["rig"]["consumables_cost"] == pytest.approx(spent)
    run = pilotrig(*args, "--out", "compare.html", cwd=folder)
    assert f"{seasons['lean']['effluent_no2_n_mg_l']:.2f}" in run.stdout
    assert "lean" in (folder / "compare.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("args", "cure"),
    [
        ("simulate rig.toml --days nan", "--days takes"),
        ("simulate rig.toml --area-ha 2", "give --inflow"),
        ("simulate rig.toml --db storm.csv", "not a pilotrig database"),
        ("compare rig.toml", "two or more"),
        ("compare rig.toml lean.toml --out lean.toml", "would overwrite"),
    ],
)
def test_bad_input_is_refused_with_its_cure(folder, args, cure):
    run = pilotrig(*args.split(), cwd=folder)
    assert run.returncode == 2 and cure in run.stderr
    assert (folder / "storm.csv").read_text(encoding="utf-8") == STORM
