"""How fast each reaction runs in suspended sludge: mg/L of cells at work, by Monod's terms.

Each function takes the carriers' contact, as those of a film do, and has no use for it.
"""

from pilotrig.sim import constants as k
from pilotrig.sim.chemistry import (
    AMX,
    AOB,
    CARBON,
    COD,
    NH4,
    NO2,
    NO3,
    NOB,
    O2,
    OHO,
    PAO,
    PHA,
    PO4,
    POLY_P,
    SLOW_COD,
    free_ammonia_mg_l,
    nitrous_acid_mg_l,
    ph,
)
from pilotrig.sim.kinetics import acid_limit, anammox_poisoning_per_d


def _monod(mg_l: float, half_mg_l: float) -> float:
    return mg_l / (mg_l + half_mg_l) if mg_l > 0 else 0.0


def _aerobic(c: list[float]) -> float:
    return c[O2] / (c[O2] + k.K_FLOC_OXYGEN)


def _anoxic(c: list[float], oxidised_mg_l: float) -> float:
    without_air = k.K_FLOC_OXYGEN / (c[O2] + k.K_FLOC_OXYGEN)
    return without_air * oxidised_mg_l / (oxidised_mg_l + k.K_FLOC_NITRATE)


def amount(part: int, c: list[float], contact: float) -> float:
    return c[part]


def hydrolysis(part: int, c: list[float], contact: float) -> float:
    """The nitrogen and phosphorus in the particles dissolve at the pace of their COD."""
    if not c[OHO]:
        return 0.0
    aerobic, anoxic = _aerobic(c), _anoxic(c, c[NO3] + c[NO2])
    share = aerobic + k.HYDROLYSIS_ANOXIC * anoxic + k.HYDROLYSIS_ANAEROBIC * (1 - aerobic - anoxic)
    return share * c[part] * c[OHO] / (k.K_HYDROLYSIS_G_G * c[OHO] + c[SLOW_COD])


def _fed(food: int, c: list[float]) -> float:
    phosphate = c[PO4] / (c[PO4] + k.K_FLOC_PHOSPHATE)
    return c[OHO] * phosphate * c[food] / (c[COD] + c[CARBON] + k.K_FLOC_COD)


def respiration(food: int, c: list[float], contact: float) -> float:
    return _fed(food, c) * _aerobic(c)


def denitrification(food: int, oxidised: int, c: list[float], contact: float) -> float:
    """Nitrate and nitrite share the electrons that the food gives."""
    if not c[oxidised]:
        return 0.0
    nitrite = k.NITRITE_PREFERENCE * c[NO2]
    share = (nitrite if oxidised == NO2 else c[NO3]) / (nitrite + c[NO3])
    return _fed(food, c) * k.ANOXIC_SHARE * _anoxic(c, c[NO3] + c[NO2]) * share


def _unhindered(c: list[float], at_ph: float, half_ammonia: float, half_acid: float) -> float:
    ammonia, acid = free_ammonia_mg_l(c, at_ph), nitrous_acid_mg_l(c, at_ph)
    phosphate = c[PO4] / (c[PO4] + k.K_FLOC_PHOSPHATE)
    return phosphate * half_ammonia / (half_ammonia + ammonia) * half_acid / (half_acid + acid)


def nitritation(c: list[float], contact: float) -> float:
    at_ph = ph(c)
    fed = c[AOB] * _monod(c[NH4], k.K_AOB_AMMONIUM) * _monod(c[O2], k.K_AOB_OXYGEN)
    return fed * _unhindered(c, at_ph, k.K_AOB_AMMONIA, k.K_AOB_NITROUS_ACID) * acid_limit(at_ph)


def nitratation(c: list[float], contact: float) -> float:
    fed = c[NOB] * _monod(c[NO2], k.K_NOB_NITRITE) * _monod(c[O2], k.K_NOB_OXYGEN)
    return fed * _unhindered(c, ph(c), k.K_NOB_AMMONIA, k.K_NOB_NITROUS_ACID)


def anammox(c: list[float], contact: float) -> float:
    fed = c[AMX] * _monod(min(c[NH4], c[NO2]), k.K_FLOC_ANAMMOX)
    return fed / (1 + (c[O2] / k.K_FLOC_ANAMMOX_OXYGEN) ** 2)


def anammox_poisoning(c: list[float], contact: float) -> float:
    return c[AMX] * anammox_poisoning_per_d(c)


def _stocked(store: int, c: list[float]) -> float:
    """The accumulators that have something of this store."""
    return c[PAO] * _monod(c[store], k.K_STORE_G_G * c[PAO])


def _breathing(in_air: bool, c: list[float]) -> float:
    return _aerobic(c) if in_air else k.ACCUMULATOR_ANOXIC_SHARE * _anoxic(c, c[NO3])


def phosphate_release(food: int, c: list[float], contact: float) -> float:
    """It waits for oxygen and nitrate to go, as does the fermentation that makes its acids."""
    anaerobic = 1 - _aerobic(c) - _anoxic(c, c[NO3] + c[NO2])
    return _stocked(POLY_P, c) * anaerobic * c[food] / (c[COD] + c[CARBON] + k.K_STORE_COD)


def phosphate_uptake(in_air: bool, c: list[float], contact: float) -> float:
    room = _monod(k.FULL_POLY_P_G_G * c[PAO] - c[POLY_P], k.K_FULL_G_G * c[PAO])
    return _stocked(PHA, c) * _breathing(in_air, c) * _monod(c[PO4], k.K_STORE_PHOSPHATE) * room


def accumulator_growth(in_air: bool, c: list[float], contact: float) -> float:
    return _stocked(PHA, c) * _breathing(in_air, c) * _monod(c[PO4], k.K_FLOC_PHOSPHATE)
