"""Suspended sludge: its reactions, a tank that keeps none, a settler, and a wrong [plant]."""

import json
from dataclasses import replace

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim import chemistry
from pilotrig.sim.chemistry import (
    AOB,
    CARBON,
    NH4,
    NITROGEN,
    NO2,
    OXYGEN_DEMAND,
    PHOSPHORUS,
    SOLIDS,
    content,
)
from pilotrig.sim.constants import GROWTH
from pilotrig.sim.layout import Layout
from pilotrig.sim.plant import Plant
from pilotrig.sim.reactions import Culture, table
from pilotrig.sim.season import DAY_MS
from pilotrig.sim.spec import WaterSpec
from tests.support.plants import rig
from tests.support.tools import pilotrig

RUNNING = {"influent": 500, "return": 250, "air2": 450, "mixers": 1000}


def rows(has_ammonium=True, source="acetate"):
    culture = Culture((), carbon_source=source, suspended=tuple(GROWTH))
    return [(reaction.name, reaction.row) for reaction in table(culture, 18, has_ammonium)]


@pytest.mark.parametrize("has_ammonium", [True, False])
def test_every_reaction_keeps_nitrogen_phosphorus_and_electrons(has_ammonium):
    for name, row in rows(has_ammonium):
        for per_gram in NITROGEN, PHOSPHORUS, OXYGEN_DEMAND:
            made = sum(grams * per_gram.get(part, 0) for part, grams in row.items())
            assert made == pytest.approx(0, abs=1e-9), name


def test_nitrite_takes_three_fifths_of_the_methanol_that_nitrate_takes():
    by_name = dict(rows(source="methanol"))
    first, second = (by_name[f"{form} reduction on carbon"] for form in ("nitrate", "nitrite"))
    to_nitrite, to_gas = -first[CARBON] / first[NO2], second[CARBON] / second[NO2]
    assert to_gas / (to_nitrite + to_gas) == pytest.approx(0.6)


def test_free_ammonia_and_nitrous_acid_are_half_of_the_whole_at_their_pk():
    c = chemistry.concentrations(WaterSpec(temp_c=25, nh4_n=100, no2_n=100))
    assert chemistry.free_ammonia_mg_l(c, 9.25) == pytest.approx(50, abs=1)
    assert chemistry.nitrous_acid_mg_l(c, 3.35) == pytest.approx(50, abs=1)


@pytest.mark.parametrize(("retention_d", "stays"), [(0.35, False), (1, True)])
def test_a_tank_with_no_settler_loses_what_grows_more_slowly_than_it_flows(retention_d, stays):
    water = {"flow_m3_d": 1 / retention_d, "temp_c": 30, "nh4_n": 50, "po4_p": 5, "alkalinity": 600}
    tables = {"inflow": water, "tank1": {"volume_l": 1000}, "sludge": {"ammonium_oxidisers": 4}}
    tables["output"] = {"blower": {"nm3_h": 4}}
    tank = Plant(replace(rigfile.loads("[output]\nblower = { relay = 1 }"), plant=tables))
    tank.advance(4 * DAY_MS, {"blower": 1000})
    c = tank.train.tanks[0].c
    assert (c[AOB] > 4, c[NH4] < 5) == (stays, stays)


def test_a_settler_thickens_the_return_by_the_ratio_of_the_flows_and_clears_the_rest():
    plant = Plant(rig(recipe="bio-p-ao"))
    plant.advance(DAY_MS // 4, RUNNING)
    _, aerated, settler = plant.train.tanks
    mixed = content(aerated.c, SOLIDS)
    assert content(settler.hopper.c, SOLIDS) == pytest.approx(mixed * (100 + 50) / 50, rel=0.03)
    assert content(settler.c, SOLIDS) < 15


def test_sludge_that_lies_in_the_settler_gives_up_its_phosphate():
    plant = Plant(rig(recipe="bio-p-ao"))
    plant.advance(DAY_MS // 4, {"air2": 300, "mixers": 1000})
    assert chemistry.analysed(plant.train.tanks[2].hopper.c, "po4_p") > 20


def test_a_virtual_rig_that_is_stopped_goes_on_with_the_same_sludge():
    plant, resumed = Plant(rig(recipe="bio-p-ao")), Plant(rig(recipe="bio-p-ao"))
    plant.advance(DAY_MS // 10, RUNNING)
    resumed.restore(json.loads(json.dumps(plant.snapshot())))
    assert resumed.train.holds(PHOSPHORUS) == plant.train.holds(PHOSPHORUS)
    resumed.advance(DAY_MS // 10, RUNNING)
    assert resumed.train.balance_error(PHOSPHORUS) < 1e-9


def test_the_phosphorus_books_notice_sludge_that_vanishes():
    plant = Plant(rig(recipe="bio-p-ao"))
    plant.train.tanks[2].hopper.c[chemistry.POLY_P] = 0
    assert plant.train.balance_error(PHOSPHORUS) > 0.01


def test_a_start_from_seed_has_a_twentieth_of_the_sludge():
    working, seed = (Plant(rig({"plant.start_from": s}, "nas")) for s in ("working", "seed"))
    assert seed.train.tanks[0].c[AOB] == pytest.approx(working.train.tanks[0].c[AOB] / 20)


@pytest.mark.parametrize(
    ("name", "values", "cure"),
    [
        ("nas", {"plant.sludge": None}, "add [plant.sludge]"),
        ("nas", {"plant.sludge.anamox": 3}, "Did you mean anammox?"),
        ("nas", {"plant.tank1.feed_share": 0.95}, "more than 1"),
        ("nas", {"feed.to_tank": 6}, "no [plant.tank6]"),
        ("nas", {"pacer.return.from_tank": 6}, "no [plant.tank6]"),
        ("bio-p-sbr", {"plant.tank1.hopper_l": 20}, "settles while it rests"),
    ],
)
def test_a_wrong_plant_is_answered_with_the_cure(name, values, cure):
    [(_, problem)] = Layout(rig(values, name)).faults
    assert cure in problem


def test_the_methanol_recipe_says_what_cabinet_it_takes(tmp_path):
    file = tmp_path / "rig.toml"
    file.write_text(rigfile.recipe_text("sharon-methanol"), encoding="utf-8")
    assert "cabinet that is rated for methanol" in pilotrig("check", file).stdout
    assert "not rated" in Layout(rig({"plant.cabinet": None}, "sharon-methanol")).warnings()[0]
