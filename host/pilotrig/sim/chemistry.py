"""What water holds, and what follows from that: pH, oxygen saturation, the effect of a dose."""

import math

from pilotrig.sim import constants as k
from pilotrig.sim.spec import Water

# Positions in a list of concentrations: mg/L, but inorganic carbon in mmol/L and temperature in °C.
# COD is the water's own, CARBON is the COD of the carbon source, and SLOW_COD is in particles.
# New parts go at the end, so that a stored list can be padded.
NH4, NO2, NO3, COD, O2, PO4, ALKALINITY, CARBONATE, TEMP, CARBON, SLOW_COD = range(11)
NAMES = (
    *("nh4_n", "no2_n", "no3_n", "cod", "oxygen", "po4_p", "alkalinity", "carbonate", "temp_c"),
    *("carbon", "slow_cod"),
)
N2, BIOMASS = len(NAMES), len(NAMES) + 1  # made by reactions, and not carried by the water
SUBSTRATES = (NH4, NO2, NO3, COD, O2, PO4, CARBON, SLOW_COD)  # a reaction stops when one runs out

# Per gram. Oxygen demand is counted from ammonium, so oxidised nitrogen has a negative one.
NITROGEN = {NH4: 1.0, NO2: 1.0, NO3: 1.0, N2: 1.0, BIOMASS: k.BIOMASS_N_G_G}
ORGANIC = {COD: 1.0, CARBON: 1.0, SLOW_COD: 1.0}
OXYGEN_DEMAND = ORGANIC | {BIOMASS: 1.0, O2: -1.0, N2: -24 / 14, NO2: -48 / 14, NO3: -64 / 14}

LOWEST_PH, HIGHEST_PH = 4.5, 11.0


def concentrations(water: Water) -> list[float]:
    acid = 10**-water.ph
    _, single, double = _carbonate_shares(acid)
    carbonate = water.alkalinity / k.CACO3_MG_MEQ / (single + 2 * double)
    given = vars(water) | {"carbonate": carbonate, "carbon": 0}
    return [float(given[name]) for name in NAMES]


def analysed(c: list[float], name: str) -> float:
    """What a lab finds in a filtered sample. It cannot tell the carbon source from other COD."""
    return c[COD] + c[CARBON] if name == "cod" else c[NAMES.index(name)]


def padded(stored: list[float]) -> list[float]:
    """A list from a release that knew fewer parts."""
    return stored + [0.0] * (len(NAMES) - len(stored))


def ph(c: list[float]) -> float:
    """From the carbonate system alone."""
    if c[ALKALINITY] <= 0:
        return LOWEST_PH
    charge = c[ALKALINITY] / k.CACO3_MG_MEQ / max(c[CARBONATE], 1e-9)
    if charge >= 2:
        return HIGHEST_PH
    half = (1 - charge) * k.CARBONATE_K1 / 2
    root = math.sqrt(half * half + charge * (2 - charge) * k.CARBONATE_K1 * k.CARBONATE_K2)
    return min(HIGHEST_PH, max(LOWEST_PH, -math.log10((half + root) / charge)))


def carbon_dioxide_mmol_l(c: list[float]) -> float:
    return c[CARBONATE] * _carbonate_shares(10 ** -ph(c))[0]


def _carbonate_shares(acid: float) -> tuple[float, float, float]:
    """Of CO2, bicarbonate and carbonate."""
    single = k.CARBONATE_K1 / acid
    double = single * k.CARBONATE_K2 / acid
    total = 1 + single + double
    return 1 / total, single / total, double / total


def add_chemical(c: list[float], chemical: str, mg_l: float) -> None:
    if chemical == "carbon":
        c[CARBON] += mg_l
    elif chemical == "phosphorus":
        c[PO4] += mg_l
    elif chemical == "alkali":  # a hydroxide, as CaCO3
        c[ALKALINITY] += mg_l
    else:
        iron_mmol_l = mg_l / k.FECL3_MG_MMOL
        most_mg_l = iron_mmol_l / k.IRON_PER_PHOSPHORUS * k.PHOSPHORUS_MG_MMOL
        # What is left solves: left + most x left / (K + left) = what there was.
        half = (c[PO4] - most_mg_l - k.K_PRECIPITATION_MG_L) / 2
        c[PO4] = half + math.sqrt(half * half + k.K_PRECIPITATION_MG_L * c[PO4])
        c[ALKALINITY] -= 3 * iron_mmol_l * k.CACO3_MG_MEQ


def content(amounts: list[float], per_gram: dict[int, float]) -> float:
    """The nitrogen or the oxygen demand in a list of amounts."""
    return sum(amounts[part] * share for part, share in per_gram.items() if part < len(amounts))
