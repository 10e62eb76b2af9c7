"""What the designs share: stoichiometry, carriers, air, and how a result labels its figures."""

from dataclasses import dataclass, field
from typing import Any

N_G_MOL, P_G_MOL, O2_G_MOL = 14.007, 30.974, 31.998
_OXYGEN_PER_ELECTRON = O2_G_MOL / 4 / N_G_MOL

# Grams per gram of nitrogen, from the electrons that each step moves.
OXYGEN_TO_NITRATE = 8 * _OXYGEN_PER_ELECTRON
OXYGEN_TO_NITRITE = 6 * _OXYGEN_PER_ELECTRON
COD_PER_NITRATE = 5 * _OXYGEN_PER_ELECTRON
COD_PER_NITRITE = 3 * _OXYGEN_PER_ELECTRON
NITRATE_PER_OXYGEN = 1 / COD_PER_NITRATE
ALKALINITY_RETURNED = 50.04 / N_G_MOL  # as CaCO3
ALKALINITY_USED = 2 * ALKALINITY_RETURNED
DESIGN_COD_PER_NITRATE = 4.5  # with growth
P_PER_N = 0.000875  # the least phosphorus that denitrifiers need


def figure(label: str, unit: str = "") -> Any:
    """A field of a result, with the words that `design` prints beside it."""
    return field(metadata={"label": label, "unit": unit})


@dataclass(frozen=True)
class Carriers:
    fill: float  # their bulk volume, as a share of the reactor
    m2_m3: float

    def bulk_m3(self, area_m2: float) -> float:
        return area_m2 / self.m2_m3

    def reactor_m3(self, area_m2: float) -> float:
        return self.bulk_m3(area_m2) / self.fill


def at_temperature(rate: float, theta: float, temp_c: float, reference_c: float) -> float:
    return float(rate * theta ** (temp_c - reference_c))


def area_m2(flow_m3_d: float, removed_mg_l: float, rate_g_m2_d: float) -> float:
    return flow_m3_d * removed_mg_l / rate_g_m2_d


def acid_ml(phosphorus_g: float, acid_pct: float, acid_kg_l: float) -> float:
    return phosphorus_g / (P_G_MOL / 97.994 * acid_pct / 100 * acid_kg_l)


def saturation_mg_l(temp_c: float) -> float:
    """Oxygen in fresh water under air at sea level: 12.8 at 5 °C, 9.1 at 20 °C."""
    return 468 / (31.6 + temp_c)


def air_nm3_h(
    oxygen_kg_h: float, oxygen_mg_l: float, temp_c: float, fill: float, depth_m: float
) -> float:
    """Coarse bubbles among coin-shaped carriers, at the low end of the guideline's range."""
    transfer_g_nm3_m = 5.5 if fill < 0.4 else 6.0  # into water with no oxygen
    deficit = 1 - oxygen_mg_l / saturation_mg_l(temp_c)
    return 1000 * oxygen_kg_h / (transfer_g_nm3_m * depth_m * deficit)
