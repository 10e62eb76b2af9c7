"""What the report must not count as removed: nitrite, and a logger's error codes."""

import json

import pytest
from pytest import approx

from pilotrig.errors import BadInput
from pilotrig.rigfile.rigfile import recipe_text
from tests.support.seasons import LAYOUT, RIG, SITE, Diary
from tests.support.tools import pilotrig

NITRITE_PROBE = '[sensor]\nx = { measures = "no2_n", source = "modbus", address = 1, register = 0 }'


def season(db, influent, effluent, **options):
    """100 m³ in ten days, so 10 mg/L is 1 kg."""
    with Diary(db, **options) as rig:
        rig.run(0, 10)
        for day in range(0, 10, 3):
            rig.lab(day, "influent", **influent)
            rig.lab(day, "effluent", **effluent)


def about_nitrite(report):
    return " ".join(line for line in report["missing"] if "nitrite" in line)


def test_nitrate_that_only_became_nitrite_is_not_removed(db, figures):
    season(db, {"no3_n": 30}, {"no3_n": 10, "no2_n": 15}, rig_text=RIG + SITE + "season_d = 10")
    report = figures()
    assert (report["n_removed_kg"], report["no3_removed_kg"]) == approx((0.5, 2))
    assert report["removal"][report["target"]]["by_load_pct"] == approx(100 * 5 / 30)
    assert report["removal"]["no3_n"]["by_load_pct"] == approx(100 * 20 / 30)
    (month,) = report["months"]
    assert (month["n_removed_kg"], month["no3_removed_kg"]) == approx((0.5, 2))
    costs, carbon = report["costs"], report["carbon"]
    assert costs["per_kg_n"] == approx(4 * costs["per_kg_no3_n"]) == approx(costs["annual"] / 0.5)
    assert (carbon["cod_per_n_removed"], carbon["cod_per_no3_removed"]) == approx((52, 13))
    assert (report["nitrite_known_pct"], about_nitrite(report)) == (100, "")


def test_ammonium_that_only_became_nitrite_is_not_removed(db, figures):
    season(db, {"nh4_n": 40}, {"nh4_n": 5, "no2_n": 25, "no3_n": 8})
    report = figures()
    assert (report["process"], report["n_removed_kg"]) == ("nitrification", approx(1))
    assert report["removal"]["nh4_n"]["removed_kg"] == approx(3.5)


def test_a_nitrite_probe_in_the_tank_is_heeded(db, figures):
    with Diary(db, rig_text=RIG + NITRITE_PROBE, layout=LAYOUT + "\nx;value;2;mg/L") as rig:
        rig.run(0, 10, 10, 5, 2, 1200)
        rig.lab(5, "influent", no3_n=30)
        rig.lab(5, "effluent", no3_n=10)
    report = figures()
    assert (report["n_removed_kg"], report["removal"]["nox_n"]["samples"]) == (approx(0.8), 1)


@pytest.mark.parametrize(("left", "removed_kg"), [({"no2_n": 4}, 2), ({}, 2), ({"no2_n": 0}, 2.4)])
def test_nitrite_that_came_in_is_removed_only_if_it_was_seen_to_go(db, figures, left, removed_kg):
    season(db, {"no3_n": 30, "no2_n": 4}, {"no3_n": 10} | left)
    assert figures()["n_removed_kg"] == approx(removed_kg)


def test_the_page_says_when_nitrite_was_never_measured(db, figures, tmp_path):
    season(db, {"no3_n": 30}, {"no3_n": 10})
    report = figures()
    assert (report["n_removed_kg"], report["nitrite_known_pct"]) == (approx(2), 0)
    pilotrig("report", "--db", db, "--out", tmp_path / "report.html")
    top = (tmp_path / "report.html").read_text("utf-8").partition("<h2>Findings")[0]
    assert "nitrite was not measured, so the removal is an upper bound" in top


@pytest.mark.parametrize(("fed", "left"), [({"no3_n": 30}, {}), ({"nh4_n": 30}, {"nh4_n": 0})])
def test_one_nitrite_result_counts_near_its_day_and_the_rest_is_named(db, figures, fed, left):
    with Diary(db) as rig:
        rig.run(0, 30)
        for day in (0, 15, 29):
            rig.lab(day, "influent", **fed)
            rig.lab(day, "effluent", no3_n=10, **left)
        rig.lab(0, "effluent", no2_n=10)
    report = figures()
    assert (report["n_removed_kg"], report["nitrite_known_pct"]) == approx((6 - 1.5, 50))
    assert "not known for 50 % of the water" in about_nitrite(report)


def test_total_nitrogen_holds_the_nitrite_already(db, figures):
    season(db, {"nh4_n": 40, "total_n": 45}, {"nh4_n": 1, "no3_n": 2, "no2_n": 6, "total_n": 10})
    report = figures()
    assert (report["n_removed_kg"], about_nitrite(report)) == (approx(3.5), "")


def test_with_a_dead_blower_the_report_agrees_with_the_plant(db, figures, tmp_path):
    """The rig sees it and cuts the dose. At rest and short of carbon, the film stops at nitrite."""
    file = tmp_path / "rig.toml"
    fault = '[[plant.change]]\nday = 0\ninject = "blower:dead"\n'
    file.write_text(recipe_text("drainage-unattended") + fault, "utf-8")
    plant = json.loads(pilotrig("simulate", file, "--days", 60, "--db", db, "--json").stdout)
    report, near_kg = figures(), 0.02 * plant["n_in_kg"]  # from weekly samples
    assert plant["n_removed_kg"] < plant["no3_removed_kg"] / 2
    assert plant["no3_removed_kg"] - plant["n_removed_kg"] > 2 * near_kg
    for key in ("n_removed_kg", "no3_removed_kg"):
        assert report[key] == approx(plant[key], abs=near_kg)


def test_error_codes_count_in_no_sum_and_the_report_says_how_many(db, figures):
    with Diary(db) as rig:
        rig.run(0, 10)
        rig.lab(1, "influent", no3_n=30, temperature=8)
        rig.lab(2, "influent", no3_n=7999, temperature=85)
        rig.lab(1, "effluent", no3_n=10, no2_n=-0.1)  # a probe's noise, which counts
        rig.lab(2, "effluent", no3_n=-99)
    report = figures()
    assert (report["n_removed_kg"], report["bad_values"]) == (approx(2.01), 3)
    assert max(row["most"] for row in report["water"]) == 30
    assert "3 imported values are marked as impossible" in report["missing"][0]


def test_a_database_with_nothing_but_error_codes_says_so(db, figures):
    with Diary(db) as rig:
        rig.lab(0, "influent", no3_n=-9999)
    with pytest.raises(BadInput, match="1 impossible value"):
        figures()
