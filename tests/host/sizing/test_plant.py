"""`design plant` beside the tables of its source, with that study's errors and without them."""

import json
from dataclasses import asdict

import pytest
from pytest import approx

from pilotrig.errors import BadInput
from pilotrig.sizing.plant_costs import cases, side_case
from pilotrig.sizing.plant_inputs import Factors, PlantInputs
from pilotrig.sizing.plant_study import saving_per_year, study
from tests.support.tools import pilotrig

PUBLISHED = PlantInputs(as_published=True)
COLUMNS = (
    *("biomass_kg_d", "solids_kg_d", "aerated_m3", "anoxic_m3", "oxygen_kg_h", "air_kwh_d"),
    *("mixing_kwh_d", "methanol_kg_d", "cost_per_year"),
)
# The study's tables 14, 15, 17 and 19. None is a figure that it does not give.
ROWS = {
    ("BOD only", "none"): (38_449, 143_420, 245_836, 0, 5830, 68_749, 0, 0, 2_509_348),
    ("nitrifying", "none"): (28_868, 129_732, 512_622, 0, 9668, 128_252, 0, 0, 4_681_196),
    ("pre-anoxic", "none"): (None, 129_732, 512_622, 187_148, 7768, 103_043, 22_458, 0, 4_580_761),
    ("post-anoxic", "none"): (*[None] * 3, 102_870, 7768, 103_043, 12_344, 42_536, 365 * 30_509),
    ("pre-anoxic", "anammox"): (
        None,
        129_259,
        510_751,
        185_867,
        7506,
        88_506,
        22_304,
        0,
        4_120_022,
    ),
    ("post-anoxic", "anammox"): (*[None] * 3, 90_157, 7506, None, None, 48.2 * 660.523, None),
    ("pre-anoxic", "nitrite"): (*[None] * 7, 6998, 5_443_850),
}


def case(layout, route="none", plant=None, **factors):
    found = cases(plant or PlantInputs(), Factors(**factors), route)
    return asdict(next(each for each in found if each.layout == layout))


def published(row):
    return {key: value for key, value in zip(COLUMNS, ROWS[row], strict=True) if value is not None}


@pytest.mark.parametrize("row", ROWS)
def test_with_the_studys_errors_it_gives_the_studys_rows(row):
    found = case(*row, PUBLISHED)
    assert {key: found[key] for key in published(row)} == approx(published(row), rel=0.01)


def test_it_gives_the_studys_other_figures():
    pre_anoxic = case("pre-anoxic", plant=PUBLISHED)
    printed = {"sludge_age_d": 6.92, "nitrified_mg_l": 27.2, "recycle_ratio": 7.86}
    printed |= {"return_ratio": 0.52, "n_removed_pct": 70, "cost_per_1000_m3": 19}
    assert {key: pre_anoxic[key] for key in printed} == approx(printed, rel=0.01)
    coarse = case("BOD only", plant=PUBLISHED, transfer_pct=6.4)
    assert coarse["cost_per_year"] == approx(9_802_139, rel=0.01)


@pytest.mark.parametrize(
    ("route", "row"),
    [
        ("nitrate", (8559, 545, 1699, 11_298, 1_901_187)),
        ("nitrite", (6587, 580, 1807, 6998, 1_205_219)),
        ("anammox", (6587, 663, 2067, 0, 75_448)),
    ],
)
def test_it_gives_the_studys_side_streams(route, row):
    side = side_case(PUBLISHED, Factors(), route)
    found = side.aerated_m3, side.standard_oxygen_kg_h, side.air_kwh_d, side.methanol_kg_d
    assert (*found, side.cost_per_year) == approx(row, rel=0.01)


@pytest.mark.parametrize(
    ("row", "field_factor"),
    [
        (("BOD only", "none"), 1.945),
        (("nitrifying", "none"), 2.188),
        (("pre-anoxic", "none"), None),
    ],
)
def test_the_corrections_hardly_move_a_plant_with_no_methanol_and_no_side_stream(row, field_factor):
    found, printed = case(*row, field_factor=field_factor), published(row)
    assert found["biomass_kg_d"] == approx(printed.pop("biomass_kg_d", 28_868), rel=0.03)
    assert {key: found[key] for key in printed} == approx(printed, rel=0.01)


def test_the_saving_by_anammox_comes_from_the_studys_errors():
    assert saving_per_year(PUBLISHED, Factors(), "anammox") == approx(460_739, rel=0.02)
    for field_factor in (1.945, 2.188):
        one = Factors(field_factor)
        assert 30_000 < saving_per_year(PUBLISHED, one, "anammox") < 60_000
        assert saving_per_year(PlantInputs(), one, "anammox") < 0


def test_methanol_saves_no_oxygen():
    assert case("post-anoxic")["oxygen_kg_h"] == case("nitrifying")["oxygen_kg_h"]
    assert side_case(PlantInputs(), Factors(), "nitrate").oxygen_kg_h == approx(825, rel=0.01)


def test_the_nitrogen_of_a_nitrifying_plant_is_all_accounted_for():
    plant = PlantInputs(tkn_mg_l=60, temp_c=9, effluent_nh4_mg_l=1)
    found = case("nitrifying", plant=plant)
    left_kg_d = plant.kg_d(found["effluent_nh4_mg_l"] + found["effluent_no3_mg_l"])
    fed_kg_d = plant.sewage_n_kg_d + plant.liquor_n_kg_d
    assert left_kg_d + 0.12 * found["biomass_kg_d"] == approx(fed_kg_d)


def test_greenhouse_gas_is_a_range_and_has_no_total_without_the_users_grid():
    assert case("post-anoxic")["low_co2e_t_year"] is None
    found = case("pre-anoxic", "nitrate", grid_kg_kwh=0.5, methane_kg_d=100)
    known = 0.365 * (0.5 * found["energy_kwh_d"] + 2500) + 6560
    ends = found["low_co2e_t_year"], found["high_co2e_t_year"]
    assert ends == approx((known + 39_240, known + 15 * 39_240), rel=0.001)


def test_a_sewage_with_little_carbon_gets_no_pre_anoxic_case():
    found = study(PlantInputs(degradable_cod_mg_l=80), Factors(), "anammox")
    assert "pre-anoxic" not in {each.layout for each in found.cases}
    assert "left out" in found.notes[0]


def test_where_the_sludge_return_removes_enough_there_is_no_recycle_and_no_methanol():
    plant = PlantInputs(effluent_no3_mg_l=30)
    pre_anoxic, post_anoxic = (
        case(layout, plant=plant) for layout in ("pre-anoxic", "post-anoxic")
    )
    assert (pre_anoxic["recycle_ratio"], post_anoxic["methanol_kg_d"]) == (0, 0)
    assert pre_anoxic["effluent_no3_mg_l"] == approx(27.3 / 1.52, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"sludge_age_d": 2.7}, "nitrifiers wash out at a sludge age of 2.7 d.*over 2.77 d"),
        ({"oxygen_mg_l": 0.05}, "wash out at any sludge age"),
        ({"bod_sludge_age_d": 0.5}, "the sludge washes out"),
        ({"return_mg_l": 1750}, "must be above `mlss_mg_l`"),
        ({"mineral_solids_mg_l": 2000}, "raise `mlss_mg_l`"),
        ({"effluent_nh4_mg_l": 40}, "nothing to nitrify"),
        ({"degradable_cod_mg_l": 2000}, "the sludge takes 47.. mg/L of nitrogen, but only 42.5"),
    ],
)
def test_a_plant_that_cannot_work_is_refused(changes, said):
    with pytest.raises(BadInput, match=said):
        study(PlantInputs(**changes), Factors(), "anammox")


def test_the_command_scales_the_liquor_with_the_sewage_and_plots_the_cases(tmp_path):
    page = tmp_path / "plant.html"
    run = pilotrig("design", "plant", "--flow-m3-d", 6560, "--out", page, "--json")
    found = json.loads(run.stdout)
    assert [each["side_stream"] for each in found["cases"]] == ["none"] * 4 + ["anammox"] * 4
    assert found["cases"][6]["cost_per_year"] == approx(
        case("pre-anoxic", "anammox")["cost_per_year"] / 100
    )
    assert "Side stream through anammox" in page.read_text("utf-8")


def test_with_no_liquor_the_command_prints_the_four_layouts_alone():
    printed = pilotrig("design", "plant", "--liquor-m3-d", 0).stdout
    assert "post-anoxic" in printed and "anammox" not in printed
