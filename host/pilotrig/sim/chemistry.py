"""What water holds, and what follows from that: pH, oxygen saturation, the effect of a dose."""

import math

from pilotrig.sim import constants as k
from pilotrig.sim.spec import WaterSpec

# Positions in a list of concentrations: mg/L, but inorganic carbon in mmol/L and temperature in °C.
# COD is the water's own, CARBON is the COD of the carbon source, and SLOW_COD is in particles.
# New parts go at the end, so that a stored list can be padded.
NH4, NO2, NO3, COD, O2, PO4, ALKALINITY, CARBONATE, TEMP, CARBON, SLOW_COD = range(11)
NAMES = (
    *("nh4_n", "no2_n", "no3_n", "cod", "oxygen", "po4_p", "alkalinity", "carbonate", "temp_c"),
    *("carbon", "slow_cod"),
)
# In a plant with suspended sludge the list goes on. Its solids are SLOW_COD and all that follows:
# five guilds, the accumulators' two stores, and what is dead. All count as COD, but for P and N.
OHO, AOB, NOB, AMX, PAO, PHA, POLY_P, DEBRIS, ORGANIC_N, ORGANIC_P = range(11, 21)
SLUDGE_NAMES = (*k.GROWTH, "pha", "polyphosphate", "debris", "organic_n", "organic_p")
PARTS = NAMES + SLUDGE_NAMES
GUILDS = (OHO, AOB, NOB, AMX, PAO)
N2, BIOMASS = len(PARTS), len(PARTS) + 1  # gas and film: made by reactions, and not carried along
# A reaction stops when one of these runs out.
SUBSTRATES = (NH4, NO2, NO3, COD, O2, PO4, CARBON, *range(SLOW_COD, len(PARTS)))

# Per gram. Oxygen demand is counted from ammonium, so oxidised nitrogen has a negative one.
CELLS = (*GUILDS, DEBRIS)
NITROGEN = {NH4: 1.0, NO2: 1.0, NO3: 1.0, N2: 1.0, BIOMASS: k.BIOMASS_N_G_G, ORGANIC_N: 1.0}
NITROGEN |= dict.fromkeys(CELLS, k.BIOMASS_N_G_G)
PHOSPHORUS = {PO4: 1.0, POLY_P: 1.0, ORGANIC_P: 1.0} | dict.fromkeys(CELLS, k.SLUDGE_P_G_G)
ORGANIC = {COD: 1.0, CARBON: 1.0, SLOW_COD: 1.0}
OXYGEN_DEMAND = ORGANIC | {BIOMASS: 1.0, O2: -1.0, N2: -24 / 14, NO2: -48 / 14, NO3: -64 / 14}
OXYGEN_DEMAND |= dict.fromkeys((*CELLS, PHA), 1.0)
SOLIDS = dict.fromkeys(GUILDS, k.CELL_SOLIDS_G_G) | {PHA: k.PHA_SOLIDS_G_G}
SOLIDS |= {SLOW_COD: k.OTHER_SOLIDS_G_G, DEBRIS: k.OTHER_SOLIDS_G_G, POLY_P: k.POLY_P_SOLIDS_G_G}

LOWEST_PH, HIGHEST_PH = 4.5, 11.0
KELVIN = 273.15


def concentrations(water: WaterSpec) -> list[float]:
    acid = 10**-water.ph
    _, single, double = _carbonate_shares(acid)
    carbonate = water.alkalinity / k.CACO3_MG_MEQ / (single + 2 * double)
    given = vars(water) | {"carbonate": carbonate, "carbon": 0}
    return [float(given[name]) for name in NAMES]


def analysed(c: list[float], name: str) -> float:
    """What a lab finds in a filtered sample. It cannot tell the carbon source from other COD."""
    return c[COD] + c[CARBON] if name == "cod" else c[NAMES.index(name)]


def padded(stored: list[float], length: int = len(NAMES)) -> list[float]:
    """A list from a release, or from a plant, that had another number of parts."""
    return (stored + [0.0] * length)[:length]


def with_solids(c: list[float], times: float) -> list[float]:
    """The same water, cleared or thickened."""
    return c[:SLOW_COD] + [times * mg_l for mg_l in c[SLOW_COD:]]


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


def free_ammonia_mg_l(c: list[float], at_ph: float) -> float:
    """As N."""
    pk = 0.09018 + 2729.92 / (c[TEMP] + KELVIN)
    return c[NH4] / (1 + math.pow(10, pk - at_ph))


def nitrous_acid_mg_l(c: list[float], at_ph: float) -> float:
    """As N."""
    return c[NO2] / (1 + math.exp(-2300 / (c[TEMP] + KELVIN)) * math.pow(10, at_ph))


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
    elif chemical == "acid":  # a strong one, as CaCO3
        c[ALKALINITY] -= mg_l
    elif chemical == "lime":
        _add_lime(c, mg_l / k.LIME_MG_MMOL)
    else:
        iron_mmol_l = mg_l / k.FECL3_MG_MMOL
        most_mg_l = iron_mmol_l / k.IRON_PER_PHOSPHORUS * k.PHOSPHORUS_MG_MMOL
        # What is left solves: left + most x left / (K + left) = what there was.
        half = (c[PO4] - most_mg_l - k.K_PRECIPITATION_MG_L) / 2
        c[PO4] = half + math.sqrt(half * half + k.K_PRECIPITATION_MG_L * c[PO4])
        c[ALKALINITY] -= 3 * iron_mmol_l * k.CACO3_MG_MEQ


def _add_lime(c: list[float], mmol_l: float) -> None:
    """It binds as much phosphate as its calcium and the pH allow."""
    c[ALKALINITY] += 2 * mmol_l * k.CACO3_MG_MEQ
    soluble_mg_l = k.LIME_LEAVES_MG_L_AT_PH_9 * math.pow(10, 9 - ph(c))
    most_mg_l = mmol_l / k.CALCIUM_PER_PHOSPHORUS * k.PHOSPHORUS_MG_MMOL
    bound_mg_l = max(0.0, min(most_mg_l, c[PO4] - soluble_mg_l))
    c[PO4] -= bound_mg_l
    c[ALKALINITY] -= 2 * bound_mg_l / k.PHOSPHORUS_MG_MMOL * k.CACO3_MG_MEQ


def content(amounts: list[float], per_gram: dict[int, float]) -> float:
    """The nitrogen, phosphorus, oxygen demand or solids in a list of amounts."""
    return sum(amounts[part] * share for part, share in per_gram.items() if part < len(amounts))
