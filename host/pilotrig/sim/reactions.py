"""The one table of reactions. A tank runs the rows that it has biomass for.

A row says what is used and made. How fast is in `kinetics`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from pilotrig.sim import constants as k
from pilotrig.sim import kinetics
from pilotrig.sim.chemistry import (
    ALKALINITY,
    BIOMASS,
    CARBON,
    CARBONATE,
    COD,
    N2,
    NH4,
    NO2,
    NO3,
    O2,
    OXYGEN_DEMAND,
    PO4,
    SLOW_COD,
)

HETEROTROPHS, AMMONIUM_OXIDISERS, NITRITE_OXIDISERS, ANAMMOX = k.ACTIVE_G_M2
GUILDS_OF = {
    "heterotrophs": (HETEROTROPHS,),
    "nitrifiers": (AMMONIUM_OXIDISERS, NITRITE_OXIDISERS),
    "anammox": (ANAMMOX,),
}

Row = dict[int, float]  # grams made, or if negative used, per gram of the leading substrate
Limit = Callable[[list[float], float], float]  # of the concentrations and the contact


class Culture(NamedTuple):
    """What lives in a tank."""

    guilds: tuple[str, ...]
    stirred: bool = False  # not read: mixing acts through the contact
    demand_factor: float = 1
    carbon_source: str = "glycerol"


@dataclass(frozen=True)
class Reaction:
    name: str
    guild: str
    g_m2_d: float  # at this temperature; `limit` multiplies it
    limit: Limit
    row: Row


def carbon_demand_g_g(temp_c: float, factor: float = 1) -> float:
    """COD used per nitrate-N removed, growth included."""
    usual: float = k.CARBON_DEMAND_G_G * k.CARBON_DEMAND_THETA ** (min(15, max(5, temp_c)) - 10)
    return max(k.LEAST_CARBON_DEMAND_G_G, factor * usual)


def _row(fixed: Row, free: Row) -> Row:
    """`fixed` and as much of `free` as balances the electrons; then what follows from that."""

    def demand(row: Row) -> float:
        return sum(grams * OXYGEN_DEMAND.get(part, 0) for part, grams in row.items())

    amount = -demand(fixed) / demand(free)
    row = {part: fixed.get(part, 0) + amount * free.get(part, 0) for part in fixed | free}
    charge = row.get(NH4, 0) - row.get(NO2, 0) - row.get(NO3, 0)
    row[ALKALINITY] = charge / k.NITROGEN_MG_MMOL * k.CACO3_MG_MEQ
    row[CARBONATE] = -row[BIOMASS] * k.BIOMASS_CARBON_MMOL_MG_COD
    if eaten := row.get(COD) or row.get(CARBON):
        row[CARBONATE] -= eaten * k.CARBON_MMOL_MG_COD
        row[PO4] = -row[BIOMASS] * k.BIOMASS_P_G_G
    return row


def _grown(biomass: float, nitrogen_from: int, row: Row) -> Row:
    taken = row.get(nitrogen_from, 0) - biomass * k.BIOMASS_N_G_G
    return row | {BIOMASS: biomass, nitrogen_from: taken}


def table(culture: Culture, temp_c: float, has_ammonium: bool) -> list[Reaction]:
    """The culture's reactions, in the order in which they feed each other."""
    warmer = min(temp_c, k.WARMEST_C) - 20
    nitritation, *on_nitrite = _autotrophs(warmer, ANAMMOX in culture.guilds)
    hydrolysis = Reaction(
        "hydrolysis",
        HETEROTROPHS,
        k.HYDROLYSIS_M_D * k.HETEROTROPH_THETA**warmer,
        kinetics.hydrolysis,
        {SLOW_COD: -1, COD: 1, BIOMASS: 0},
    )
    own, dosed = (_heterotrophs(food, culture, temp_c, has_ammonium) for food in (COD, CARBON))
    every = (hydrolysis, nitritation, own[0], dosed[0], *on_nitrite, *own[1:], *dosed[1:])
    return [reaction for reaction in every if reaction.guild in culture.guilds]


def _heterotrophs(food: int, culture: Culture, temp_c: float, has_ammonium: bool) -> list[Reaction]:
    """Their three rows on one food: the water's own COD, or the carbon source."""
    carbon = k.CARBON_SOURCES[culture.carbon_source] if food == CARBON else k.SEWAGE
    demand = carbon_demand_g_g(temp_c, culture.demand_factor * carbon.demand)
    # The yield at which the two steps of denitrification together have that demand.
    cell_yield = 1 - (OXYGEN_DEMAND[N2] - OXYGEN_DEMAND[NO3]) / demand
    cell_yield /= 1 - OXYGEN_DEMAND[N2] * k.BIOMASS_N_G_G
    warmth = k.HETEROTROPH_THETA ** (min(temp_c, k.WARMEST_C) - 20)

    def reaction(name: str, g_m2_d: float, limit: Limit, fixed: Row, builds_on: int) -> Reaction:
        growth = _grown(cell_yield, NH4 if has_ammonium else builds_on, {food: -1})
        name += " on carbon" if food == CARBON else ""
        return Reaction(name, HETEROTROPHS, g_m2_d * warmth, limit, _row(fixed, growth))

    film = kinetics.Denitrification(food, carbon.rate, demand)
    respiration = partial(kinetics.respiration, food)
    return [
        reaction("nitrate reduction", film.most_g_m2_d, film.of_nitrate, {NO3: -1, NO2: 1}, NO3),
        reaction("nitrite reduction", film.most_g_m2_d, film.of_nitrite, {NO2: -1, N2: 1}, NO2),
        reaction("respiration", k.RESPIRATION_G_M2_D, respiration, {O2: -1}, NO3),
    ]


def _autotrophs(warmer: float, has_anammox: bool) -> list[Reaction]:
    warmth = k.NITRIFIER_THETA**warmer
    oxygen, nitrite = {O2: -1.0}, k.ANAMMOX_NITRITE_G_G
    nitritation = _row(_grown(k.AMMONIUM_OXIDISER_YIELD, NH4, {NH4: -1, NO2: 1}), oxygen)
    nitratation = _row(_grown(k.NITRITE_OXIDISER_YIELD, NO2, {NO2: -1, NO3: 1}), oxygen)
    anammox = _grown(k.ANAMMOX_YIELD, N2, {NH4: -1, NO2: -nitrite, N2: 1 + nitrite})
    # On an anammox film the ammonium oxidisers are the outer layer, and get the oxygen first.
    outer = (k.OUTER_NITRITATION_G_M2_D * warmth, kinetics.outer_nitritation)
    inner = (k.NITRIFICATION_G_M2_D * warmth, kinetics.nitritation)
    # fmt: off
    return [
        Reaction("nitritation", AMMONIUM_OXIDISERS, *(outer if has_anammox else inner),
                 nitritation),
        Reaction("nitratation", NITRITE_OXIDISERS, k.NITRATATION_G_M2_D * warmth,
                 kinetics.nitratation, nitratation),
        Reaction("anammox", ANAMMOX, k.ANAMMOX_G_M2_D * k.ANAMMOX_THETA**warmer,
                 kinetics.anammox, _row(anammox, {NO3: 1, N2: -1})),
    ]
    # fmt: on
