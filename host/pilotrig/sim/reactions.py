"""The one table of reactions. A tank runs the rows that it has biomass for.

What a row uses and makes is in `stoichiometry`. How fast is in `kinetics` for the film on the
carriers, and in `floc_kinetics` for suspended sludge.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from pilotrig.sim import constants as k
from pilotrig.sim import floc_kinetics as flocs
from pilotrig.sim import kinetics
from pilotrig.sim import stoichiometry as rows
from pilotrig.sim.chemistry import (
    AMX,
    AOB,
    BIOMASS,
    CARBON,
    COD,
    GUILDS,
    NH4,
    NO2,
    NO3,
    NOB,
    OHO,
    ORGANIC_N,
    ORGANIC_P,
    PAO,
    PARTS,
    PHA,
    PO4,
    POLY_P,
    SLOW_COD,
)
from pilotrig.sim.stoichiometry import NITRATE_TO_GAS, NITRATE_TO_NITRITE, NITRITE_TO_GAS, OXYGEN
from pilotrig.sim.stoichiometry import Row as Row
from pilotrig.sim.stoichiometry import carbon_demand_g_g as carbon_demand_g_g

HETEROTROPHS, AMMONIUM_OXIDISERS, NITRITE_OXIDISERS, ANAMMOX = k.ACTIVE_G_M2
GUILDS_OF = {
    "heterotrophs": (HETEROTROPHS,),
    "nitrifiers": (AMMONIUM_OXIDISERS, NITRITE_OXIDISERS),
    "anammox": (ANAMMOX,),
}

Limit = Callable[[list[float], float], float]  # of the concentrations and the contact
_Entry = tuple[str, int, float, Limit, Row]  # of suspended cells: name, cells, rate, limit, row


class Culture(NamedTuple):
    """What lives in a tank."""

    guilds: tuple[str, ...]  # in the film
    stirred: bool = False  # not read: mixing acts through the contact
    demand_factor: float = 1
    carbon_source: str = "glycerol"
    suspended: tuple[str, ...] = ()  # keys of constants.GROWTH


@dataclass(frozen=True)
class Reaction:
    name: str
    guild: str
    g_m2_d: float  # at this temperature; `limit` multiplies it. If suspended, g per g and day
    limit: Limit
    row: Row
    suspended: bool = False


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
    in_film = [reaction for reaction in every if reaction.guild in culture.guilds]
    return [*_sludge(culture, temp_c, has_ammonium), *in_film]


def _named(name: str, food: int) -> str:
    return name + " on carbon" * (food == CARBON)


def _heterotrophs(food: int, culture: Culture, temp_c: float, has_ammonium: bool) -> list[Reaction]:
    """Their three rows on one food: the water's own COD, or the carbon source."""
    carbon = k.CARBON_SOURCES[culture.carbon_source] if food == CARBON else k.SEWAGE
    demand = carbon_demand_g_g(temp_c, culture.demand_factor * carbon.demand)
    warmth = k.HETEROTROPH_THETA ** (min(temp_c, k.WARMEST_C) - 20)

    def reaction(name: str, g_m2_d: float, limit: Limit, breathing: rows.Breathing) -> Reaction:
        row = rows.growth(food, rows.yield_for(demand), breathing, has_ammonium)
        return Reaction(_named(name, food), HETEROTROPHS, g_m2_d * warmth, limit, row)

    film = kinetics.Denitrification(food, carbon.rate, demand)
    return [
        reaction("nitrate reduction", film.most_g_m2_d, film.of_nitrate, NITRATE_TO_NITRITE),
        reaction("nitrite reduction", film.most_g_m2_d, film.of_nitrite, NITRITE_TO_GAS),
        reaction("respiration", k.RESPIRATION_G_M2_D, partial(kinetics.respiration, food), OXYGEN),
    ]


def _autotrophs(warmer: float, has_anammox: bool) -> list[Reaction]:
    warmth = k.NITRIFIER_THETA**warmer
    # On an anammox film the ammonium oxidisers are the outer layer, and get the oxygen first.
    outer = (k.OUTER_NITRITATION_G_M2_D * warmth, kinetics.outer_nitritation)
    inner = (k.NITRIFICATION_G_M2_D * warmth, kinetics.nitritation)
    # fmt: off
    return [
        Reaction("nitritation", AMMONIUM_OXIDISERS, *(outer if has_anammox else inner),
                 rows.NITRITATION),
        Reaction("nitratation", NITRITE_OXIDISERS, k.NITRATATION_G_M2_D * warmth,
                 kinetics.nitratation, rows.NITRATATION),
        Reaction("anammox", ANAMMOX, k.ANAMMOX_G_M2_D * k.ANAMMOX_THETA**warmer,
                 kinetics.anammox, rows.ANAMMOX),
    ]
    # fmt: on


def _sludge(culture: Culture, temp_c: float, has_ammonium: bool) -> list[Reaction]:
    if not culture.suspended:
        return []
    warmer = min(temp_c, k.WARMEST_C) - 20

    def autotroph(name: str, cells: int, limit: Limit, row: Row) -> _Entry:
        return name, cells, _growth_per_d(cells, warmer), limit, rows.suspended(row, cells)

    own, dosed = (list(_floc_heterotrophs(f, culture, temp_c, has_ammonium)) for f in (COD, CARBON))
    every = (
        *_decay(warmer),
        *_hydrolysis(warmer),
        *_phosphate_release(warmer, culture.carbon_source),
        autotroph("nitritation", AOB, flocs.nitritation, rows.NITRITATION),
        own[0],
        dosed[0],
        autotroph("nitratation", NOB, flocs.nitratation, rows.NITRATATION),
        autotroph("anammox", AMX, flocs.anammox, rows.ANAMMOX),
        *own[1:],
        *dosed[1:],
        *_phosphate_uptake(warmer, has_ammonium),
    )
    return [
        Reaction(name, PARTS[cells], per_d, limit, row, suspended=True)
        for name, cells, per_d, limit, row in every
        if PARTS[cells] in culture.suspended
    ]


def _growth_per_d(cells: int, warmer: float) -> float:
    growth = k.GROWTH[PARTS[cells]]
    return growth.per_d * math.pow(growth.theta, warmer)


def _decay(warmer: float) -> Iterator[_Entry]:
    for cells in GUILDS:
        growth = k.GROWTH[PARTS[cells]]
        per_d = growth.decay_per_d * growth.decay_theta**warmer
        yield "decay", cells, per_d, partial(flocs.amount, cells), rows.death(cells)
        for store, into in ((PHA, COD), (POLY_P, PO4)) if cells == PAO else ():
            limit, row = partial(flocs.amount, store), rows.dissolving(store, into)
            yield f"loss of {PARTS[store]}", PAO, per_d, limit, row
    yield "poisoning", AMX, 1, flocs.anammox_poisoning, rows.death(AMX)


def _hydrolysis(warmer: float) -> Iterator[_Entry]:
    per_d = k.HYDROLYSIS_PER_D * k.HYDROLYSIS_THETA**warmer
    for solid, into in ((SLOW_COD, COD), (ORGANIC_N, NH4), (ORGANIC_P, PO4)):
        limit, row = partial(flocs.hydrolysis, solid), rows.dissolving(solid, into)
        yield f"hydrolysis of {PARTS[solid]}", OHO, per_d, limit, row


def _floc_heterotrophs(
    food: int, culture: Culture, temp_c: float, has_ammonium: bool
) -> Iterator[_Entry]:
    """On the carbon source they have the film's yield, which follows from its published demand."""
    anoxic, aerobic = k.ANOXIC_YIELD, k.AEROBIC_YIELD
    if food == CARBON:
        demand = culture.demand_factor * k.CARBON_SOURCES[culture.carbon_source].demand
        anoxic = aerobic = rows.yield_for(carbon_demand_g_g(temp_c, demand))
    per_d = _growth_per_d(OHO, min(temp_c, k.WARMEST_C) - 20)
    on_nitrate, on_nitrite = (partial(flocs.denitrification, food, form) for form in (NO3, NO2))
    for name, limit, cell_yield, breathing in (
        ("nitrate reduction", on_nitrate, anoxic, NITRATE_TO_NITRITE),
        ("nitrite reduction", on_nitrite, anoxic, NITRITE_TO_GAS),
        ("respiration", partial(flocs.respiration, food), aerobic, OXYGEN),
    ):
        row = rows.growth(food, cell_yield, breathing, has_ammonium)
        yield _named(name, food), OHO, per_d, limit, rows.suspended(row, OHO)


def _phosphate_release(warmer: float, carbon_source: str) -> Iterator[_Entry]:
    """Accumulators store the water's own COD. Of the carbon sources, they take acetate."""
    per_d = k.STORE_PHA_PER_D * k.STORE_THETA**warmer
    for food in (COD, CARBON) if carbon_source == "acetate" else (COD,):
        limit, row = partial(flocs.phosphate_release, food), rows.phosphate_release(food)
        yield _named("phosphate release", food), PAO, per_d, limit, row


def _phosphate_uptake(warmer: float, has_ammonium: bool) -> Iterator[_Entry]:
    per_d = k.STORE_POLY_P_PER_D * k.STORE_THETA**warmer
    for where, breathing in (("in air", OXYGEN), ("on nitrate", NITRATE_TO_GAS)):
        limit = partial(flocs.phosphate_uptake, breathing is OXYGEN)
        yield f"phosphate uptake {where}", PAO, per_d, limit, rows.phosphate_uptake(breathing)
        limit = partial(flocs.accumulator_growth, breathing is OXYGEN)
        row = rows.suspended(rows.growth(PHA, k.AEROBIC_YIELD, breathing, has_ammonium), PAO)
        yield f"growth {where}", PAO, _growth_per_d(PAO, warmer), limit, row
