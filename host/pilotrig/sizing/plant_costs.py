"""The cases of a whole plant side by side: what each takes in energy, money and greenhouse gas."""

from dataclasses import dataclass
from typing import Any

from pilotrig.analysis.stoichiometry import figure
from pilotrig.sizing import plant_design as design
from pilotrig.sizing.plant_design import Aerated, Anoxic, SideStream
from pilotrig.sizing.plant_inputs import Factors, PlantInputs

BOD_ONLY, NITRIFYING, PRE_ANOXIC, POST_ANOXIC = LAYOUTS = (
    *("BOD only", "nitrifying"),
    *("pre-anoxic", "post-anoxic"),
)
UNTREATED = "none"
FIELD_FACTOR, STUDYS_OTHER_FIELD_FACTOR = 2.188, 1.945
OXYGEN_KG_M3_AIR, BLOWER_KWH_M3 = 0.285, 0.018
MIXING_KWH_M3_D = 5 * 24 / 1000
# Kilograms of CO2 that warm as much as one of these, over a hundred years.
CO2_PER_METHANOL, CO2_PER_METHANE, CO2_PER_N2O_N = 1.59, 25, 298 * 44 / 28
DAYS = 365


@dataclass(frozen=True)
class SideCase:
    side_stream: str = figure("The side stream alone, through")
    removed_kg_d: float = figure("Nitrogen removed", "kg/d")
    aerated_m3: float = figure("Aerated tank", "m³")
    anoxic_m3: float = figure("Anoxic or anammox tank", "m³")
    oxygen_kg_h: float = figure("Oxygen", "kg/h")
    standard_oxygen_kg_h: float = figure("Standard oxygen", "kg/h")
    air_kwh_d: float = figure("Energy for air", "kWh/d")
    mixing_kwh_d: float = figure("Energy for mixing", "kWh/d")
    methanol_kg_d: float = figure("Methanol", "kg/d")
    cost_per_year: float = figure("Cost", "a year")


@dataclass(frozen=True)
class Case:
    """Tanks, sludge, oxygen, air and mixing are the main stream's. The totals, from
    `energy_kwh_d` on, include the side stream."""

    layout: str = figure("Plant")
    side_stream: str = figure("Side stream")
    sludge_age_d: float = figure("Sludge age", "d")
    aerated_m3: float = figure("Aerated tank", "m³")
    anoxic_m3: float = figure("Anoxic tank", "m³")
    return_ratio: float = figure("Sludge return", "× flow")
    recycle_ratio: float = figure("Nitrate recycle", "× flow")
    biomass_kg_d: float = figure("Biomass grown", "kg/d")
    solids_kg_d: float = figure("Sludge", "kg/d")
    methanol_solids_kg_d: float = figure("More sludge, on methanol", "kg/d")
    nitrified_mg_l: float = figure("Nitrified", "mg N/L")
    effluent_nh4_mg_l: float = figure("Ammonium left", "mg N/L")
    effluent_no3_mg_l: float = figure("Nitrate left", "mg N/L")
    n_removed_pct: float = figure("Nitrogen removed", "%")
    alkalinity_used_mg_l: float = figure("Alkalinity used", "mg CaCO₃/L")
    oxygen_kg_h: float = figure("Oxygen", "kg/h")
    standard_oxygen_kg_h: float = figure("Standard oxygen", "kg/h")
    air_m3_min: float = figure("Air", "m³/min")
    air_kwh_d: float = figure("Energy for air", "kWh/d")
    mixing_kwh_d: float = figure("Energy for mixing", "kWh/d")
    side_stream_kwh_d: float = figure("Side stream's energy", "kWh/d")
    energy_kwh_d: float = figure("Energy in all", "kWh/d")
    methanol_kg_d: float = figure("Methanol", "kg/d")
    cost_per_year: float = figure("Cost", "a year")
    cost_per_1000_m3: float = figure("Cost", "per 1,000 m³")
    electricity_co2e_t_year: float | None = figure("CO₂e of electricity", "t/year")
    methanol_co2e_t_year: float = figure("CO₂e of methanol", "t/year")
    methane_co2e_t_year: float = figure("CO₂e of methane", "t/year")
    n2o_low_co2e_t_year: float = figure("CO₂e of N₂O, low", "t/year")
    n2o_high_co2e_t_year: float = figure("CO₂e of N₂O, high", "t/year")
    low_co2e_t_year: float | None = figure("CO₂e in all, low", "t/year")
    high_co2e_t_year: float | None = figure("CO₂e in all, high", "t/year")


def field_factor(plant: PlantInputs, factors: Factors, nitrifies_all: bool) -> float:
    """`nitrifies_all` is whether the main stream nitrifies, with the liquor untreated."""
    usual = FIELD_FACTOR if nitrifies_all or not plant.as_published else STUDYS_OTHER_FIELD_FACTOR
    return factors.field_factor or usual


def _air_m3_d(factors: Factors, standard_kg_h: float) -> float:
    return 24 * standard_kg_h / (OXYGEN_KG_M3_AIR * factors.transfer_pct / 100)


def _cost_per_year(factors: Factors, energy_kwh_d: float, methanol_kg_d: float) -> float:
    return DAYS * (energy_kwh_d * factors.energy_per_kwh + methanol_kg_d * factors.methanol_per_kg)


def side_case(plant: PlantInputs, factors: Factors, route: str) -> SideCase:
    side = SideStream() if route == UNTREATED else design.side_stream(plant, route)
    oxygen_kg_h = side.oxygen_kg_d / 24
    standard_kg_h = oxygen_kg_h * field_factor(plant, factors, nitrifies_all=False)
    blown_kg_h = oxygen_kg_h if plant.as_published else standard_kg_h
    air_kwh_d = _air_m3_d(factors, blown_kg_h) * BLOWER_KWH_M3
    mixing_kwh_d = 0 if plant.as_published else side.anoxic_m3 * MIXING_KWH_M3_D
    return SideCase(
        *(route, side.removed_kg_d, side.aerated_m3, side.anoxic_m3, oxygen_kg_h, standard_kg_h),
        *(air_kwh_d, mixing_kwh_d, side.methanol_kg_d),
        _cost_per_year(factors, air_kwh_d + mixing_kwh_d, side.methanol_kg_d),
    )


def cases(plant: PlantInputs, factors: Factors, route: str) -> list[Case]:
    """Each layout that can work, with the liquor treated by this route."""
    side = side_case(plant, factors, route)
    tkn_mg_l = plant.mixed_tkn_mg_l - 1000 * side.removed_kg_d / plant.total_m3_d
    plain, nitrifying = (design.aerated(plant, tkn_mg_l, nitrifies) for nitrifies in (False, True))
    layouts = {
        BOD_ONLY: (plain, Anoxic(0)),
        NITRIFYING: (nitrifying, Anoxic(nitrifying.nitrified_mg_l)),
        PRE_ANOXIC: (nitrifying, design.pre_anoxic(plant, nitrifying)),
        POST_ANOXIC: (nitrifying, design.post_anoxic(plant, nitrifying)),
    }
    return [
        _case(plant, factors, layout, tank, anoxic, side)
        for layout, (tank, anoxic) in layouts.items()
        if anoxic
    ]


def _case(
    plant: PlantInputs, factors: Factors, layout: str, tank: Aerated, anoxic: Anoxic, side: SideCase
) -> Case:
    oxygen_kg_h = plant.kg_d(tank.oxygen_mg_l - anoxic.oxygen_saved_mg_l) / 24
    nitrifies_all = layout != BOD_ONLY and side.side_stream == UNTREATED
    standard_kg_h = oxygen_kg_h * field_factor(plant, factors, nitrifies_all)
    air_m3_d = _air_m3_d(factors, standard_kg_h)
    air_kwh_d, mixing_kwh_d = air_m3_d * BLOWER_KWH_M3, anoxic.volume_m3 * MIXING_KWH_M3_D
    side_kwh_d = side.air_kwh_d + side.mixing_kwh_d
    energy_kwh_d = air_kwh_d + mixing_kwh_d + side_kwh_d
    methanol_kg_d = plant.kg_d(anoxic.methanol_mg_l) + side.methanol_kg_d
    cost = _cost_per_year(factors, energy_kwh_d, methanol_kg_d)
    if plant.as_published and side.methanol_kg_d:  # its kWh of mixing, added as money
        cost += DAYS * side.anoxic_m3 * MIXING_KWH_M3_D
    left_mg_l = tank.ammonium_mg_l + anoxic.nitrate_left_mg_l
    return Case(
        layout=layout,
        side_stream=side.side_stream,
        sludge_age_d=tank.sludge_age_d,
        aerated_m3=tank.volume_m3,
        anoxic_m3=anoxic.volume_m3,
        return_ratio=design.return_ratio(plant),
        recycle_ratio=anoxic.recycle,
        biomass_kg_d=plant.kg_d(tank.biomass_mg_l),
        solids_kg_d=plant.kg_d(tank.solids_mg_l),
        methanol_solids_kg_d=plant.kg_d(anoxic.solids_mg_l),
        nitrified_mg_l=tank.nitrified_mg_l,
        effluent_nh4_mg_l=tank.ammonium_mg_l,
        effluent_no3_mg_l=anoxic.nitrate_left_mg_l,
        n_removed_pct=100 * (1 - left_mg_l / plant.mixed_tkn_mg_l),
        alkalinity_used_mg_l=design.alkalinity_used_mg_l(tank, anoxic),
        oxygen_kg_h=oxygen_kg_h,
        standard_oxygen_kg_h=standard_kg_h,
        air_m3_min=air_m3_d / (24 * 60),
        air_kwh_d=air_kwh_d,
        mixing_kwh_d=mixing_kwh_d,
        side_stream_kwh_d=side_kwh_d,
        energy_kwh_d=energy_kwh_d,
        methanol_kg_d=methanol_kg_d,
        cost_per_year=cost,
        cost_per_1000_m3=cost / DAYS / (plant.total_m3_d / 1000),
        **greenhouse_gas(factors, energy_kwh_d, methanol_kg_d, plant.sewage_n_kg_d),
    )


def greenhouse_gas(
    factors: Factors, energy_kwh_d: float, methanol_kg_d: float, nitrogen_kg_d: float
) -> dict[str, Any]:
    """In tonnes of CO2e a year. With no factor for the grid, there is no total."""
    grid, shares = factors.grid_kg_kwh, {"low": factors.n2o_low_pct, "high": factors.n2o_high_pct}
    kg_d: dict[str, Any] = {
        "electricity": None if grid is None else energy_kwh_d * grid,
        "methanol": methanol_kg_d * CO2_PER_METHANOL,
        "methane": factors.methane_kg_d * CO2_PER_METHANE,
    }
    known = None if grid is None else sum(kg_d.values())
    for end, share_pct in shares.items():
        kg_d[f"n2o_{end}"] = nitrogen_kg_d * share_pct / 100 * CO2_PER_N2O_N
        kg_d[end] = None if known is None else known + kg_d[f"n2o_{end}"]
    return {f"{name}_co2e_t_year": kg and kg * DAYS / 1000 for name, kg in kg_d.items()}
