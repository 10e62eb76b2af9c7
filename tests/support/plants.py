"""Rig files and runs for the tests of the plant model."""

from dataclasses import replace
from functools import cache

from pilotrig.rigfile import rigfile
from pilotrig.sim.constants import CARBON_SOURCES
from pilotrig.sim.plant import Plant
from pilotrig.sim.reactions import carbon_demand_g_g
from pilotrig.sim.season import DAY_MS
from pilotrig.sim.simulate import Simulation, simulate

WET = {"plant.inflow.flow_m3_d": 50, "plant.inflow.no3_n": 30, "plant.inflow.temp_c": 10}
US_GALLON_MIN_L_H = 227.125
# The two-tank pilot at Palmdale: flow in US gal/min, °C, oxygen in each tank, and ammonium-N in
# the feed and in each tank. The last "<1" is taken as 0.5.
PALMDALE = (
    (1.54, 17.8, (3.9, 4.2), (23.7, 15.6, 6.1)),
    (2.31, 19.5, (5.0, 5.2), (28.2, 16.8, 5.2)),
    (1.48, 23.3, (5.3, 6.0), (21.8, 3.9, 0.5)),
)


def rig(values=None, recipe="drainage-mbbr", more=""):
    """A recipe with these dotted keys changed, and more text after it."""
    return rigfile.loads(rigfile.with_values(rigfile.recipe_text(recipe), values or {}) + more)


@cache
def field_replay():
    return simulate(rig(recipe="drainage-field-replay"))


def palmdale_ammonium(flow_gal_min, temp_c, oxygen, fed_mg_l, days=1):
    """The ammonium in each tank, with the nitrification recipe run as that pilot was."""
    values = {
        "feed.flow_l_h": round(flow_gal_min * US_GALLON_MIN_L_H, 1),
        "plant.inflow.temp_c": temp_c,
        "plant.inflow.nh4_n": fed_mg_l,
    }
    for loop, mg_l in zip(("do1", "do2"), oxygen, strict=True):
        values |= {f"loop.{loop}.setpoint": mg_l, f"loop.{loop}.led_setpoint": mg_l}
    simulation = Simulation(rig(values, "nitrification"))
    simulation.run(days)
    return [simulation.plant.true_value("nh4_n", tank) for tank in ("tank1", "tank2")]


STIRRED_M2, STIRRED_L = 300, 1000


def stirred_tank(m3_d, water, **plant):
    """One stirred tank of carriers with no controller, once its effluent is steady."""
    tables = {"inflow": water | {"flow_m3_d": m3_d, "po4_p": 1}}
    tables["tank1"] = {"volume_l": STIRRED_L, "carrier_m2": STIRRED_M2}
    tank = Plant(replace(rigfile.loads("[rig]\nname = 'tank'"), plant=tables | plant))
    tank.advance(round(6 * DAY_MS * STIRRED_L / 1000 / m3_d), {})
    return tank


def denitrification_rate(left_mg_l=3, temp_c=10, carbon_source=None):
    """In g/m²·d of nitrate equivalents, at the flow that leaves that much nitrate and nitrite.

    The water is the guideline's: 2 mg/L of oxygen, and for each g N the carbon source's published
    demand (4.5 g COD of methanol at 10 °C) or, with no source, 6 g of sewage COD (4 g BOD).
    """
    nitrate, oxygen = 15, 2
    load = nitrate + 0.35 * oxygen
    water = {"no3_n": nitrate, "oxygen": oxygen, "temp_c": temp_c}
    source, water["cod"] = {}, 6 * load
    if carbon_source:
        source = {"carbon_source": carbon_source}
        water["cod"] = load * carbon_demand_g_g(temp_c, CARBON_SOURCES[carbon_source].demand)
    low, high = 3, 150
    for _ in range(8):
        m3_d = (low * high) ** 0.5
        tank = stirred_tank(m3_d, water, **source)
        left = tank.true_value("no3_n") + tank.true_value("no2_n")
        low, high = (m3_d, high) if left < left_mg_l else (low, m3_d)
    return m3_d * (load - left) / STIRRED_M2


def nitrification_rate(temp_c, oxygen):
    """In g/m²·d, with ammonium to spare and the oxygen held by the recipe `nitrification`."""
    fed = 30
    first, _ = palmdale_ammonium(2, temp_c, (oxygen, oxygen), fed, days=0.5)
    return (fed - first) * 2 * US_GALLON_MIN_L_H * 24 / 1000 / 152
