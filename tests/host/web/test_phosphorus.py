"""The report on a rig that wastes sludge: its phosphorus, and the age of that sludge."""

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim.simulate import Simulation
from pilotrig.store.database import open_database
from tests.support.seasons import LAYOUT, Diary
from tests.support.simulated_rig import recipe

WASTING = LAYOUT + "\nwaste_ml;total;0;mL"


def run(rig, days, wasted_l_d):
    for hour in range(24 * days + 1):
        day = hour / 24
        rig.sample(day, 2.4 * day, 7 * day, 0, round(1000 * wasted_l_d * day))


def pilot(db, name="bio-p-a2o", **values):
    return Diary(db, rig_text=recipe(name, rig__sample_min=60, **values), layout=WASTING)


def test_it_gives_the_phosphorus_removed_and_the_sludge_age_and_buys_no_waste(db, figures):
    with pilot(db, site__process="auto") as rig:
        run(rig, 10, wasted_l_d=75)
        for day in (1, 8):
            rig.lab(day, "influent", po4_p=7, **{"Total P": 10})
            rig.lab(day, "effluent", po4_p=0.35, **{"P-tot": 0.8})
    report = figures()
    assert report["process"] == "phosphorus"
    assert report["p_removed_kg"] == pytest.approx(24 * 9.2 / 1000)
    assert report["phosphorus"]["po4_p"]["by_load_pct"] == pytest.approx(95)
    assert (report["wasted_m3"], report["sludge_age_d"]) == pytest.approx((0.75, 10))
    assert "waste" not in report["stock_l"] and report["findings"] == []
    assert not any("carrier" in line or "phosphorus" in line for line in report["missing"])


def test_a_waste_pump_that_never_ran_is_named_as_the_cause_of_the_phosphate(db, figures):
    with pilot(db) as rig:
        run(rig, 3, wasted_l_d=0)
        rig.lab(1, "influent", po4_p=7)
        rig.lab(1, "effluent", po4_p=6)
    report = figures()
    (finding,) = report["findings"]
    assert finding["name"] == "phosphate_left" and "No wasting was logged" in finding["text"]
    assert report["sludge_age_d"] is None
    assert any("Total P" in line for line in report["missing"])


def test_phosphate_that_a_batch_has_released_is_not_taken_for_its_effluent(db, figures):
    with pilot(db, "bio-p-sbr") as rig:
        run(rig, 3, wasted_l_d=66)
        rig.lab(1, "influent", po4_p=7)
        rig.lab(1, "tank", po4_p=35)
    report = figures()
    assert report["phosphorus"] == {} and report["findings"] == []


def test_a_simulated_pilot_is_reported_as_the_model_had_it(db, figures):
    simulation = Simulation(rigfile.loads(recipe("bio-p-ao")), logged=True)
    true = simulation.run(1).figures
    with open_database(db, create=True) as database:
        simulation.store(database)
    report = figures()
    assert report["p_removed_kg"] == pytest.approx(true["p_removed_kg"], rel=0.02)
    assert report["sludge_age_d"] == pytest.approx(true["sludge_age_d"], rel=0.12)
    released, left, _ = (stage["po4_p_mg_l"] for stage in report["stages"])
    assert released > 20 > 1 > left
