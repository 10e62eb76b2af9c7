"""The table of reactions against the published stoichiometry, and a tank's answer to its water."""

import pytest

from pilotrig.sim import chemistry
from pilotrig.sim.chemistry import (
    ALKALINITY,
    BIOMASS,
    CARBON,
    COD,
    N2,
    NH4,
    NO2,
    NO3,
    O2,
    PO4,
    SLOW_COD,
)
from pilotrig.sim.constants import ACTIVE_G_M2
from pilotrig.sim.plant import Plant
from pilotrig.sim.reactions import Culture, carbon_demand_g_g, table
from pilotrig.sim.season import DAY_MS
from pilotrig.sim.simulate import Simulation, simulate
from pilotrig.sim.spec import WaterSpec
from tests.support.plants import rig

STEADY = {"plant.inflow.flow_m3_d": 12, "plant.inflow.no3_n": 30.7, "plant.inflow.temp_c": 10}


def rows(temp_c=10, has_ammonium=False):
    every = table(Culture(tuple(ACTIVE_G_M2)), temp_c, has_ammonium)
    return {reaction.name: reaction.row for reaction in every}


def steady(values, days=5):
    return simulate(rig(STEADY | values), days=days).between(days - 1)


@pytest.mark.parametrize("has_ammonium", [True, False])
@pytest.mark.parametrize("temp_c", [2, 12, 33])
def test_every_reaction_keeps_nitrogen_and_electrons(temp_c, has_ammonium):
    for name, row in rows(temp_c, has_ammonium).items():
        nh4, no2, no3, n2, cod, o2, cells = (
            row.get(part, 0) for part in (NH4, NO2, NO3, N2, COD, O2, BIOMASS)
        )
        assert nh4 + no2 + no3 + n2 + 0.07 * cells == pytest.approx(0, abs=1e-9), name
        cod += row.get(CARBON, 0) + row.get(SLOW_COD, 0)
        oxidised = o2 + 1.714 * n2 + 3.429 * no2 + 4.571 * no3
        assert cod + cells == pytest.approx(oxidised, abs=0.005), name


def test_denitrification_takes_the_design_carbon_and_gives_back_alkalinity():
    first, second = rows()["nitrate reduction"], rows()["nitrite reduction"]
    follows = first[NO2] / -second[NO2]
    per_g_n = {
        part: (first[part] + follows * second[part]) / -first[NO3]
        for part in (COD, ALKALINITY, PO4)
    }
    assert per_g_n == pytest.approx({COD: -4.5, ALKALINITY: 3.57, PO4: -0.000875}, rel=0.01)
    assert carbon_demand_g_g(5) / carbon_demand_g_g(15) == pytest.approx(1.45)


def share_of_full_rate(cod=1e6, oxygen=0):
    every = table(Culture(tuple(ACTIVE_G_M2)), 10, False)
    limit = next(
        reaction.limit for reaction in every if reaction.name == "nitrate reduction on carbon"
    )
    c = chemistry.concentrations(WaterSpec(po4_p=1e6))
    c[NO3], c[CARBON], c[O2] = 1e6, cod, oxygen
    return limit(c, 1)


def test_denitrification_is_near_its_full_rate_with_ten_mg_of_cod_left():
    assert share_of_full_rate(cod=10) > 0.85 > 0.5 > share_of_full_rate(cod=1)


@pytest.mark.parametrize("oxygen", [0, 0.1, 0.4, 1, 2])
def test_oxygen_slows_denitrification_about_as_in_cold_mbbrs(oxygen):
    assert share_of_full_rate(oxygen=oxygen) == pytest.approx(1 - 0.66 * oxygen**0.5, abs=0.12)


def test_oxygen_takes_the_carbon_of_a_third_as_much_nitrate():
    row = rows()["respiration"]  # its new cells take some nitrate, which is removed too
    as_nitrate = row[COD] / carbon_demand_g_g(10) - row[NO3]
    assert as_nitrate / row[O2] == pytest.approx(0.35, abs=0.005)


def test_nitrification_takes_its_oxygen_and_alkalinity():
    first, second = rows()["nitritation"], rows()["nitratation"]
    assert first[BIOMASS] - first[O2] == pytest.approx(3.43, abs=0.01)
    assert -first[O2] - second[O2] == pytest.approx(4.57, rel=0.06)  # less what goes into cells
    assert first[ALKALINITY] == pytest.approx(-7.14, rel=0.01)


def test_anammox_leaves_eleven_percent_as_nitrate():
    row = rows()["anammox"]
    assert row[NO2] / row[NH4] == 1.3
    assert row[NO3] / -(row[NH4] + row[NO2]) == pytest.approx(0.11, abs=0.005)


@pytest.mark.parametrize("ph", [5.5, 6.5, 7.9, 9.5])
def test_ph_comes_back_from_the_carbonate(ph):
    assert chemistry.ph(chemistry.concentrations(WaterSpec(ph=ph))) == pytest.approx(ph)


def test_ferric_chloride_takes_one_phosphorus_for_one_and_a_half_iron():
    c = chemistry.concentrations(WaterSpec(po4_p=20))
    chemistry.add_chemical(c, "ferric", 1.5 * 162.2 * 6 / 31)
    assert c[PO4] == pytest.approx(14, abs=0.1)


def test_too_little_carbon_leaves_nitrite():
    enough, short = steady({}), steady({"carbon.cod_n_ratio": 3.5})
    assert enough["effluent_no2_n_mg_l"] < 0.5 and short["effluent_no2_n_mg_l"] > 2.5
    assert enough["effluent_cod_mg_l"] > 30 and short["effluent_cod_mg_l"] < 10


def test_without_carbon_nothing_is_removed():
    assert steady({"carbon.mode": "off"}, 2)["n_removed_pct"] == pytest.approx(0, abs=5)


@pytest.mark.parametrize(
    "worse",
    [
        {"plant.inflow.temp_c": 5},
        {"plant.rate_factor": 0.5},
        {"plant.carbon_demand_factor": 1.8},
        {"plant.output.blower.nm3_h": 200},
        {"plant.tank1.biofilm": 0.05},
        {"timer.mixing.every_min": 720},
    ],
    ids=lambda values: next(iter(values)),
)
def test_removal_suffers(worse):
    assert steady(worse, 3)["no3_removed_pct"] < steady({}, 3)["no3_removed_pct"] - 3


def test_water_without_phosphorus_needs_the_acid():
    own_pump = {
        "plant.inflow.po4_p": 0,
        "output.phosphorus.relay": 5,
        "phosphorus.pump_ml_min": 2,
        "phosphorus.daily_cap_l": 0.02,
    }
    assert steady(own_pump | {"phosphorus.mode": "off"}, 2)["n_removed_pct"] < 5
    assert steady(own_pump)["n_removed_pct"] > 60


def test_the_biofilm_wastes_away_when_starved_and_grows_back():
    simulation = Simulation(rig(STEADY | {"plant.inflow.temp_c": 15, "plant.tank1.biofilm": 0.1}))
    tank = simulation.plant.train.tanks[0]
    masses = tank.film_g_m2[:]
    for day, act in ((8, simulation.plant.inject), (16, simulation.plant.cure)):
        act("carbon:empty")
        simulation.run(day)
        masses += tank.film_g_m2
    assert masses[1] < 0.9 * masses[0] and masses[2] > 1.05 * masses[1]


def test_new_carriers_start_up_in_about_a_month():
    season = simulate(rig(STEADY | {"plant.tank1.biofilm": 0}), days=30)
    assert season.between(2, 4)["n_removed_pct"] < 20
    assert season.between(28)["n_removed_pct"] > 75


def test_a_burst_of_air_brings_the_oxygen_that_coarse_bubbles_do():
    plant = Plant(rig({"plant.inflow.oxygen": 0}))
    plant.advance(300_000, {"blower": 1000})
    assert plant.true_value("oxygen") == pytest.approx(7 * 5.75 * 2 / 12 / 14, rel=0.03)


def test_nitrite_kills_anammox():
    def film_after(nitrite):
        values = {"plant.tank1.biomass": ["anammox"], "plant.inflow.no2_n": 10 * nitrite}
        plant = Plant(rig(STEADY | values))
        plant.advance(5 * DAY_MS, {})
        return plant.train.tanks[0].film_g_m2[0]

    assert film_after(150) < 0.3 * film_after(30)


@pytest.mark.parametrize(("does", "change_c"), [("heat", 1), ("chill", -1)])
def test_a_heater_or_chiller_moves_the_temperature(does, change_c):
    values = {"plant.output.blower": {"does": does, "watts": 14_000 * 4186 / 3600}}
    plant = Plant(rig(STEADY | values))
    plant.advance(3_600_000, {"blower": 1000})
    plant.books()
    assert plant.true_value("temperature") == pytest.approx(10 + change_c, abs=0.01)
