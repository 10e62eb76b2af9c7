"""What chemicals and air a stream needs: phosphorus precipitation, and three side-stream routes."""

from dataclasses import dataclass

from pilotrig.analysis.stoichiometry import OXYGEN_TO_NITRATE, OXYGEN_TO_NITRITE, P_G_MOL, figure

# The mass of the salt, without its crystal water, that holds a mole of metal.
SALT_G_MOL = {"fecl3": 162.20, "feso4": 151.91, "al2so43": 342.15 / 2}
NITRITE_PER_AMMONIUM = 1.3  # as anammox takes them

# Per gram of nitrogen: oxygen, methanol, and what is left as nitrate.
ROUTES = {
    "nitrate": (OXYGEN_TO_NITRATE, 2.47, 0.0),
    "nitrite": (OXYGEN_TO_NITRITE, 1.53, 0.0),
    "anammox": (OXYGEN_TO_NITRITE * NITRITE_PER_AMMONIUM / (1 + NITRITE_PER_AMMONIUM), 0.0, 0.11),
}


@dataclass(frozen=True)
class PrecipitantDesign:
    phosphorus_kg_d: float = figure("Phosphorus to remove", "kg P/d")
    metal_mol_h: float = figure("Metal", "mol/h")
    salt_kg_h: float = figure("Salt", "kg/h")
    stock_l_h: float = figure("Stock", "L/h")
    stock_l_d: float = figure("  in a day", "L")
    stock_ml_min: float = figure("  as a mean pump rate", "mL/min")
    stock_ml_m3: float = figure("  for each m³ of water", "mL")


@dataclass(frozen=True)
class Route:
    route: str = figure("Through")
    oxygen_kg_d: float = figure("Oxygen", "kg/d")
    energy_kwh_d: float = figure("Energy", "kWh/d")
    methanol_kg_d: float = figure("Methanol", "kg/d")
    nitrate_left_kg_d: float = figure("Nitrate left", "kg N/d")
    energy_cost_d: float = figure("Energy", "cost/d")
    methanol_cost_d: float = figure("Methanol", "cost/d")
    cost_d: float = figure("Both", "cost/d")
    cost_per_kg_n: float = figure("Per kg N removed", "cost")


def precipitant(
    flow_m3_d: float,
    phosphorus_mg_l: float,
    molar_ratio: float,
    salt: str,
    stock_pct: float,
    stock_kg_l: float,
) -> PrecipitantDesign:
    phosphorus_g_d = flow_m3_d * phosphorus_mg_l
    metal_mol_h = phosphorus_g_d / P_G_MOL * molar_ratio / 24
    salt_kg_h = metal_mol_h * SALT_G_MOL[salt] / 1000
    stock_l_h = salt_kg_h / (stock_pct / 100 * stock_kg_l)
    return PrecipitantDesign(
        phosphorus_kg_d=phosphorus_g_d / 1000,
        metal_mol_h=metal_mol_h,
        salt_kg_h=salt_kg_h,
        stock_l_h=stock_l_h,
        stock_l_d=24 * stock_l_h,
        stock_ml_min=1000 * stock_l_h / 60,
        stock_ml_m3=24_000 * stock_l_h / flow_m3_d,
    )


def sidestream(
    nitrogen_kg_d: float, oxygen_kg_kwh: float, energy_per_kwh: float, methanol_per_kg: float
) -> list[Route]:
    """`oxygen_kg_kwh` is what dissolves in the tank. Denitrifying on methanol saves no oxygen."""
    routes = []
    for name, per_n in ROUTES.items():
        oxygen, methanol, left = (nitrogen_kg_d * grams for grams in per_n)
        energy = oxygen / oxygen_kg_kwh
        costs = energy * energy_per_kwh, methanol * methanol_per_kg
        per_kg = sum(costs) / (nitrogen_kg_d - left)
        routes.append(Route(name, oxygen, energy, methanol, left, *costs, sum(costs), per_kg))
    return routes
