"""One stirred tank: its water, the film on its carriers, and whatever sludge the water holds."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pilotrig.analysis.stoichiometry import saturation_mg_l
from pilotrig.sim import chemistry
from pilotrig.sim import constants as k
from pilotrig.sim.books import MassBalance
from pilotrig.sim.chemistry import (
    BIOMASS,
    CARBON,
    CARBONATE,
    COD,
    N2,
    NH4,
    O2,
    PARTS,
    PO4,
    SLOW_COD,
    SLUDGE_NAMES,
    SUBSTRATES,
    TEMP,
    content,
    padded,
    with_solids,
)
from pilotrig.sim.kinetics import anammox_poisoning_per_d
from pilotrig.sim.layout import Duty, Layout, Shape
from pilotrig.sim.reactions import ANAMMOX, GUILDS_OF, HETEROTROPHS, Culture, Limit, table
from pilotrig.sim.spec import WaterSpec

MINUTE_MS, HOUR_MS = 60_000, 3_600_000
PUDDLE_L = 1e-3  # an emptier tank does nothing
TRACE_MG_L = 1e-3  # less food than this feeds nothing
SUSPENDED = -1  # in place of a film's position among the guilds

Terms = list[tuple[int, float]]

# A reaction, laid out for speed: its guild, rate and limit, the substrates that can run out,
# the other parts, and the gas and the growth that it makes.
_Row = tuple[int, float, Limit, Terms, Terms, float, float]


@lru_cache(maxsize=4096)
def _rows(culture: Culture, temp_c: float, has_ammonium: bool, *has_food: bool) -> list[_Row]:
    """Without the rows whose food the water has none of, since most waters have one food."""
    lacking = {food for food, has in zip((COD, CARBON, SLOW_COD), has_food, strict=True) if not has}
    rows = []
    for reaction in table(culture, temp_c, has_ammonium):
        row = reaction.row
        guild = SUSPENDED if reaction.suspended else culture.guilds.index(reaction.guild)
        used = [(part, -grams) for part, grams in row.items() if grams < 0 and part in SUBSTRATES]
        others = [
            (part, g) for part, g in row.items() if g and part < N2 and part not in dict(used)
        ]
        made = row.get(N2, 0), row.get(BIOMASS, 0)
        if lacking.isdisjoint(dict(used)):
            rows.append((guild, reaction.g_m2_d, reaction.limit, used, others, *made))
    return rows


def inflow_of(water: WaterSpec, layout: Layout) -> list[float]:
    c = chemistry.concentrations(water)
    if layout.carbon_in_feed:
        c[COD], c[CARBON] = 0.0, c[COD]
    if layout.spec.sludge:
        solids = {guild: k.INOCULUM_MG_L for guild in k.GROWTH if guild in layout.spec.sludge}
        solids |= {"organic_n": water.organic_n, "organic_p": water.organic_p}
        c += [solids.get(name, 0.0) for name in SLUDGE_NAMES]
    return c


class Tank:
    def __init__(self, shape: Shape, layout: Layout, volume_l: float, water: WaterSpec) -> None:
        self.shape = shape
        whole = layout.spec.whole
        self._guilds = tuple(g for kind in sorted(set(shape.biomass)) for g in GUILDS_OF[kind])
        self._culture = Culture(
            self._guilds,
            demand_factor=whole.carbon_demand_factor,
            carbon_source=whole.carbon_source,
            suspended=tuple(guild for guild in k.GROWTH if guild in layout.spec.sludge),
        )
        self._rate_factor = whole.rate_factor
        self._active_g_m2 = [k.ACTIVE_G_M2[guild] for guild in self._guilds]
        self._wall_w_k = k.WALL_W_M2_K * 6 * math.pow(shape.volume_l / 1000, 2 / 3)
        self._mixing_nm3_h = k.MIXING_AIR_M_H * shape.volume_l / 1000 / shape.depth_m
        self.volume_l = volume_l
        self.c = inflow_of(replace(water, **shape.start), layout)
        if ANAMMOX in self._guilds and not shape.start:
            self.c = [mg_l / k.ANAMMOX_START_DILUTION for mg_l in self.c]
            self.c[TEMP] = water.temp_c
        # The sludge is stated for a full tank.
        times = shape.volume_l / max(volume_l, PUDDLE_L)
        times *= k.SEED_SHARE if whole.start_from == "seed" else 1
        for name, mg_l in layout.spec.sludge.items():
            self.c[PARTS.index(name)] = times * mg_l
        self.film_g_m2 = [g * max(k.SEED, k.MATURE * shape.biofilm) for g in self._active_g_m2]
        self.contact = 1.0

    def take(self, litres: float, c: list[float]) -> None:
        if litres > 0:
            self.volume_l += litres
            share = litres / self.volume_l
            self.c = [old + share * (new - old) for old, new in zip(self.c, c, strict=True)]

    def draw(self, litres: float) -> tuple[float, list[float]]:
        """What a pump gets of so many litres."""
        litres = min(litres, self.volume_l)
        self.volume_l -= litres
        return litres, self.c[:]

    def decant(self, litres: float) -> list[float]:
        """What leaves at the top. Sludge sinks in a resting tank, as fast as carriers pack."""
        self.volume_l -= litres
        if len(self.c) < len(PARTS) or self.volume_l < PUDDLE_L:
            return self.c
        leaving = with_solids(self.c, self.contact)
        self.c = with_solids(self.c, 1 + (1 - self.contact) * litres / self.volume_l)
        return leaving

    def dose(self, chemical: str, mg: float, books: MassBalance) -> None:
        phosphate = self.c[PO4]
        chemistry.add_chemical(self.c, chemical, mg / self.volume_l)
        if chemical == "carbon":
            books.dosed_cod += mg
        elif chemical == "phosphorus":
            books.dosed_p += mg
        else:
            books.precipitated_p += (phosphate - self.c[PO4]) * self.volume_l

    def blow(self, nm3: float, before: list[float], books: MassBalance) -> None:
        saturation = saturation_mg_l(before[TEMP])
        most_mg_l = 1000 * nm3 * k.OXYGEN_G_NM3_M * self.shape.depth_m / self.volume_l
        gained = (saturation - before[O2]) * min(1, most_mg_l / saturation)
        gained = max(-self.c[O2], min(gained, saturation))
        self.c[O2] += gained
        books.blown_oxygen += gained * self.volume_l
        books.air_nm3 += nm3
        excess = chemistry.carbon_dioxide_mmol_l(self.c) - k.CO2_WITH_AIR_MMOL_L
        self.c[CARBONATE] -= excess * min(1, 1000 * nm3 * k.CO2_STRIPPING / self.volume_l)

    def warm(self, joules: float) -> None:
        self.c[TEMP] = min(100, max(0, self.c[TEMP] + joules / k.WATER_J_L_K / self.volume_l))

    def lose_heat(self, ms: int, ambient_c: float) -> None:
        share = self._wall_w_k * ms / 1000 / k.WATER_J_L_K / self.volume_l
        self.c[TEMP] += (ambient_c - self.c[TEMP]) * min(1, share)

    def mixing(self, duty: Duty) -> float:
        """How hard an output mixes at its full rate, where 1 is enough to move all carriers."""
        return duty.rate / self._mixing_nm3_h if duty.does == "aerate" else duty.does == "mix"

    def settle(self, ms: int, mixed: float) -> float:
        """Carriers spread while mixed and pack at rest. Returns the mean contact of the step.

        `mixed` is 0 at rest, and 1 or more with a mixer or enough air.
        """
        aim, minutes = k.CONTACT_AT_REST, k.CONTACT_FADE_MIN
        if mixed:
            aim, minutes = 1, k.CONTACT_RISE_MIN / mixed if mixed < 1 else k.CONTACT_RISE_MIN
        gap, times = self.contact - aim, ms / MINUTE_MS / minutes
        closed = -math.expm1(-times)
        self.contact -= gap * closed
        return aim + gap * closed / times if times else self.contact

    def react(self, days: float, before: list[float], contact: float, books: MassBalance) -> None:
        """Rates come from the concentrations `before` the step.

        Each reaction is then cut by the ratio of what there is to what there was plus all that is
        wanted. That leaves a steady state as it is, and keeps every concentration positive
        however long the step (the Patankar trick).
        """
        c, film, active = self.c, self.film_g_m2, self._active_g_m2
        rows = _rows(
            self._culture,
            round(10 * c[TEMP]) / 10,
            before[NH4] > k.AMMONIUM_FOR_GROWTH_MG_L,
            before[COD] > TRACE_MG_L,
            before[CARBON] > TRACE_MG_L,
            before[SLOW_COD] > TRACE_MG_L,
        )
        mg_l_per_g_m2 = 1000 * self.shape.carrier_m2 / self.volume_l
        pace = days * self._rate_factor
        scale = pace * mg_l_per_g_m2
        wanted, there, running = before[:], c[:], []
        for row in rows:
            guild, rate, limit, used, _, _, _ = row
            at_work = pace if guild == SUSPENDED else scale * math.tanh(film[guild] / active[guild])
            extent = at_work * rate * limit(before, contact)
            if extent > 1e-12:
                running.append((extent, row))
                for part, grams in used:
                    wanted[part] += extent * grams
        for extent, (guild, _, _, used, others, gas, growth) in running:
            cut = 1.0
            for part, _ in used:
                if there[part] < cut * wanted[part]:
                    cut = there[part] / wanted[part]
            extent *= cut
            for part, grams in used:
                left = c[part] - extent * grams
                c[part] = left if left > 0 else 0.0
            for part, grams in others:
                c[part] += extent * grams
                there[part] += extent * grams
            books.gas_n += extent * gas * self.volume_l
            if growth:
                film[guild] += extent * growth / mg_l_per_g_m2

    def slough(self, days: float, books: MassBalance) -> None:
        warmth = k.LOSS_THETA ** (self.c[TEMP] - 20)
        for n, guild in enumerate(self._guilds):
            per_d = k.LOSS_PER_D[guild] * warmth
            if guild == ANAMMOX:
                per_d += anammox_poisoning_per_d(self.c)
            lost = (self.film_g_m2[n] - k.SEED * self._active_g_m2[n]) * per_d * days
            self.film_g_m2[n] -= lost
            books.sloughed_cod += 1000 * lost * self.shape.carrier_m2
            if guild == HETEROTROPHS:
                books.sloughed_p += 1000 * lost * self.shape.carrier_m2 * k.BIOMASS_P_G_G

    def holds(self, per_gram: dict[int, float]) -> float:
        """In mg. Of the films, only that of the heterotrophs is counted to hold phosphorus."""
        film_mg = 1000 * sum(self.film_g_m2) * self.shape.carrier_m2
        held = content(self.c, per_gram) * self.volume_l + film_mg * per_gram.get(BIOMASS, 0)
        if PO4 in per_gram and HETEROTROPHS in self._guilds:
            film_g_m2 = self.film_g_m2[self._guilds.index(HETEROTROPHS)]
            held += 1000 * film_g_m2 * self.shape.carrier_m2 * k.BIOMASS_P_G_G
        return held

    def snapshot(self) -> list[Any]:
        return [self.c[:], self.film_g_m2[:], self.contact, self.volume_l]

    def restore(self, state: list[Any]) -> None:
        """If the rig file has since given it other biomass, it starts afresh."""
        c, film_g_m2, contact, *more = state
        had_sludge = len(c) == len(PARTS)
        if len(film_g_m2) == len(self.film_g_m2) and had_sludge == (len(self.c) == len(PARTS)):
            self.c, self.film_g_m2, self.contact = padded(c, len(self.c)), film_g_m2[:], contact
            self.volume_l = min([self.shape.volume_l, *more[:1]])
