"""How fast each reaction runs in a biofilm, from the concentrations `c` and the carriers' contact.

A substrate crosses the still water at the film's surface, and is used up as it diffuses inwards.
Mixing acts on the first of these steps. The substrate that reaches least deep sets the rate, so a
rate follows the smallest of its limits and not their product.
"""

import math

from pilotrig.sim import constants as k
from pilotrig.sim.chemistry import CARBON, COD, NH4, NO2, NO3, O2, PO4, SLOW_COD, ph

NITRITE_AS_NITRATE = 0.6  # it takes three of the five electrons


class Denitrification:
    """On one food. The rates are shares of `most_g_m2_d`, which a wholly penetrated film has.

    Short of that, the flux is of half order in what the film's surface sees (Harremoës), and the
    same flux crosses the still water:

        flux = half_order x √surface = transfer x contact x (bulk - surface)
    """

    def __init__(self, food: int, rate: float, demand_g_g: float) -> None:
        self.most_g_m2_d = rate * k.DENITRIFICATION_G_M2_D
        self._food = food
        self._nitrate_per_cod = k.COD_REACH / demand_g_g
        self._share_per_root = k.HALF_ORDER_G_M2_D / k.DENITRIFICATION_G_M2_D
        self._resistance = rate * k.HALF_ORDER_G_M2_D / (2 * k.SURFACE_TRANSFER_M_D)

    def of_nitrate(self, c: list[float], contact: float) -> float:
        return c[NO3] * self._uptake(c, contact)[0]

    def of_nitrite(self, c: list[float], contact: float) -> float:
        """Most of the nitrite is made inside the film, and is reduced before it can leave."""
        per_mg_l, shortage = self._uptake(c, contact)
        resting = k.CONTACT_AT_REST / contact
        leaves = k.NITRITE_AT_REST * resting + k.NITRITE_WITHOUT_CARBON * shortage * shortage
        return per_mg_l * (c[NO2] + c[NO3] * (1 - leaves))

    def _uptake(self, c: list[float], contact: float) -> tuple[float, float]:
        """The rate for each mg/L of nitrate or nitrite, and the share of it that carbon denies."""
        oxidised = c[NO3] + NITRITE_AS_NITRATE * c[NO2]
        # The water's own COD is the slower food, and gets what the carbon source leaves.
        wanted = oxidised if self._food == CARBON else oxidised - c[CARBON] * self._nitrate_per_cod
        if wanted <= 0:
            return 0.0, 0.0
        fed = c[self._food] * self._nitrate_per_cod
        share = unlimited = self._flux(wanted, contact)
        if fed < wanted:
            share = self._flux(fed, contact)
        shortage = 1 - share / unlimited if unlimited else 0.0
        phosphate = c[PO4] / (c[PO4] + k.K_PHOSPHATE_MG_L)
        anoxic = k.K_OXYGEN_AGAINST_MG_L / (k.K_OXYGEN_AGAINST_MG_L + c[O2])
        return share * phosphate * anoxic / oxidised, shortage

    def _flux(self, bulk_mg_l: float, contact: float) -> float:
        resistance = self._resistance / contact
        root_of_surface = math.sqrt(resistance * resistance + bulk_mg_l) - resistance
        share = self._share_per_root * root_of_surface
        return share if share < 1 else 1.0


def respiration(food: int, c: list[float], contact: float) -> float:
    """Loose cells and the film on the walls take oxygen too, so it does not wait for contact."""
    cod = c[COD] + c[CARBON]
    if not cod:
        return 0.0
    oxygen, phosphate = c[O2] / (c[O2] + k.K_OXYGEN_MG_L), c[PO4] / (c[PO4] + k.K_PHOSPHATE_MG_L)
    return c[food] / cod * min(oxygen, cod / (cod + k.K_COD_MG_L), phosphate)


def hydrolysis(c: list[float], contact: float) -> float:
    return contact * c[SLOW_COD]


# Nitrifiers are so fast that transport alone limits them: their rates are of first order.


def nitritation(c: list[float], contact: float) -> float:
    return contact * min(_inner_oxygen(c), k.OXYGEN_PER_AMMONIUM * c[NH4]) * acid_limit(ph(c))


def outer_nitritation(c: list[float], contact: float) -> float:
    return contact * min(c[O2], k.OXYGEN_PER_AMMONIUM * c[NH4]) * acid_limit(ph(c))


def nitratation(c: list[float], contact: float) -> float:
    return contact * min(_inner_oxygen(c), k.OXYGEN_PER_NITRITE * c[NO2])


def anammox(c: list[float], contact: float) -> float:
    scarcer = min(c[NH4], c[NO2])
    supply = scarcer / (scarcer + k.K_ANAMMOX_MG_L)
    return contact * supply / (1 + (c[O2] / k.ANAMMOX_HALF_OXYGEN_MG_L) ** 2)


def _inner_oxygen(c: list[float]) -> float:
    return max(c[O2] - k.OXYGEN_OFFSET_MG_L, k.OXYGEN_BELOW_OFFSET * c[O2])


def acid_limit(at_ph: float) -> float:
    return 1 / (1 + math.pow(100, k.NITRIFIER_HALF_PH - at_ph))


def anammox_poisoning_per_d(c: list[float]) -> float:
    poison = (c[NO2] / k.ANAMMOX_LOST_NITRITE_MG_L) ** 6
    return k.ANAMMOX_POISONING_PER_D * poison / (1 + poison)
