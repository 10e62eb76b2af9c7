"""The model beside the Norwegian guideline for cold MBBRs, and the foods that it tells apart."""

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.sim.plant import Plant
from pilotrig.sim.season import DAY_MS
from pilotrig.sim.simulate import simulate
from tests.support.plants import STIRRED_M2, WET, denitrification_rate, rig, stirred_tank
from tests.support.tools import pilotrig


@pytest.mark.parametrize(
    ("source", "design_g_m2_d"),
    [(None, 0.5), ("methanol", 1.5), ("glycol", 1.5), ("ethanol", 2.7), ("acetate", 2.0)],
)
def test_a_stirred_tank_at_ten_degrees_meets_the_published_rate(source, design_g_m2_d):
    assert denitrification_rate(carbon_source=source) == pytest.approx(design_g_m2_d, rel=0.3)


def test_pre_denitrification_lives_on_a_quarter_of_the_slow_cod():
    m3_d = STIRRED_M2 * 0.5 / 15  # the design load, for 15 mg/L of nitrate
    tank = stirred_tank(m3_d, {"no3_n": 15, "slow_cod": 160, "temp_c": 10})
    assert tank.true_value("slow_cod") == pytest.approx(120, abs=2)
    assert 15 - tank.true_value("no3_n") - tank.true_value("no2_n") == pytest.approx(8, abs=1)
    tank.books()
    assert max(tank.train.balance_errors()) < 1e-9


def test_some_sewage_cod_does_not_slow_a_dosed_tank():
    def removed_pct(cod):
        values = WET | {"plant.inflow.cod": cod, "plant.output.blower": {"does": "mix"}}
        return simulate(rig(values), days=2).between(1)["n_removed_pct"]

    assert removed_pct(60) >= removed_pct(0) > 80


def test_a_level_cycle_does_not_change_the_biology():
    def nitrate_left(text):
        plant = Plant(rigfile.loads(text + BATCH_TEST))
        for _ in range(20):
            plant.advance(30_000, {"blower": 1000})
            plant.books()
        return plant.true_value("no3_n")

    with_cycle = nitrate_left(rigfile.recipe_text("drainage-mbbr"))
    assert with_cycle == pytest.approx(nitrate_left("[output.blower]\nrelay = 1\n"), rel=1e-6)
    assert with_cycle < 9.5


BATCH_TEST = """
[plant]
start_l = 14000
output.blower = { does = "mix" }
[plant.inflow]
flow_m3_d = 0
no3_n = 10
cod = 100
temp_c = 10
oxygen = 0
"""


def test_a_plant_stored_by_release_0_1_goes_on():
    plant = Plant(rig(WET))
    state = plant.snapshot()
    train = state["train"]
    del train["unsloughed_ms"]
    for stored in (train["tanks"][0][0], train["books"]["entered"], train["books"]["left"]):
        del stored[9:]
    plant.restore(state)
    plant.advance(DAY_MS // 48, {"influent": 1000, "carbon": 1000})
    plant.books()
    assert plant.true_value("cod") > 50
    assert max(plant.train.balance_errors()) < 1e-9


@pytest.mark.parametrize(
    ("source", "flammable"), [("methanol", True), ("ethanol", True), ("glycol", False)]
)
def test_check_says_that_the_cabinet_is_not_rated_for_a_flammable_source(
    tmp_path, source, flammable
):
    file = tmp_path / "rig.toml"
    text = rigfile.recipe_text("drainage-mbbr") + f'[plant]\ncarbon_source = "{source}"\n'
    file.write_text(text, encoding="utf-8")
    assert ("cabinet is not rated" in pilotrig("check", file).stderr) == flammable
