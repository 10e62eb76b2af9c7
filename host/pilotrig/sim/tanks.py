"""Stirred tanks in series, with recycles, and the books that show nothing is made or lost.

In each step a tank takes in its water, air, heat and doses, reacts, and passes water on.
"""

import math
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from pilotrig.analysis.sizing import saturation_mg_l
from pilotrig.sim import chemistry
from pilotrig.sim import constants as k
from pilotrig.sim.chemistry import (
    BIOMASS,
    CARBON,
    CARBONATE,
    COD,
    N2,
    NAMES,
    NH4,
    NITROGEN,
    NO2,
    O2,
    OXYGEN_DEMAND,
    SLOW_COD,
    SUBSTRATES,
    TEMP,
    content,
    padded,
)
from pilotrig.sim.layout import Duty, Layout, Shape
from pilotrig.sim.reactions import ANAMMOX, GUILDS_OF, Culture, Limit, table
from pilotrig.sim.season import DAY_MS
from pilotrig.sim.spec import Water

MINUTE_MS, HOUR_MS = 60_000, 3_600_000
PUDDLE_L = 1e-3  # an emptier tank does nothing
TRACE_MG_L = 1e-3  # less food than this feeds nothing
SLOUGH_EVERY_MS = 10 * MINUTE_MS  # a film changes over days, so it need not at every step

Terms = list[tuple[int, float]]


def _nothing() -> list[float]:
    return [0.0] * len(NAMES)


@dataclass
class Books:
    """Milligrams since the start. The lists are in the order of `chemistry.NAMES`."""

    entered: list[float] = field(default_factory=_nothing)
    left: list[float] = field(default_factory=_nothing)
    entered_l: float = 0
    left_l: float = 0
    settled_n: float = 0  # particulate nitrogen, which comes in and goes out with the sludge
    dosed_cod: float = 0
    blown_oxygen: float = 0
    gas_n: float = 0
    sloughed_cod: float = 0
    air_nm3: float = 0


# A reaction, laid out for speed: its guild, rate and limit, the substrates that can run out,
# the other parts, and the gas and the growth that it makes.
_Row = tuple[int, float, Limit, Terms, Terms, float, float]


@lru_cache(maxsize=4096)
def _rows(culture: Culture, temp_c: float, has_ammonium: bool, *has_food: bool) -> list[_Row]:
    """Without the rows whose food the water has none of, since most waters have one food."""
    lacking = {food for food, has in zip((COD, CARBON, SLOW_COD), has_food, strict=True) if not has}
    rows = []
    for reaction in table(culture, temp_c, has_ammonium):
        row, guild = reaction.row, culture.guilds.index(reaction.guild)
        used = [(part, -grams) for part, grams in row.items() if grams < 0 and part in SUBSTRATES]
        others = [
            (part, g) for part, g in row.items() if g and part < N2 and part not in dict(used)
        ]
        made = row.get(N2, 0), row[BIOMASS]
        if lacking.isdisjoint(dict(used)):
            rows.append((guild, reaction.g_m2_d, reaction.limit, used, others, *made))
    return rows


def _feed(water: Water, layout: Layout) -> list[float]:
    c = chemistry.concentrations(water)
    if layout.carbon_in_feed:
        c[COD], c[CARBON] = 0.0, c[COD]
    return c


class Tank:
    def __init__(self, shape: Shape, layout: Layout, volume_l: float, water: Water) -> None:
        self.shape = shape
        whole = layout.spec.whole
        self._guilds = tuple(g for kind in sorted(set(shape.biomass)) for g in GUILDS_OF[kind])
        self._culture = Culture(
            self._guilds,
            demand_factor=whole.carbon_demand_factor,
            carbon_source=whole.carbon_source,
        )
        self._rate_factor = whole.rate_factor
        self._active_g_m2 = [k.ACTIVE_G_M2[guild] for guild in self._guilds]
        self._wall_w_k = k.WALL_W_M2_K * 6 * math.pow(shape.volume_l / 1000, 2 / 3)
        self._mixing_nm3_h = k.MIXING_AIR_M_H * shape.volume_l / 1000 / shape.depth_m
        self.volume_l = volume_l
        self.c = _feed(water, layout)
        if ANAMMOX in self._guilds:
            self.c = [mg_l / k.ANAMMOX_START_DILUTION for mg_l in self.c]
            self.c[TEMP] = water.temp_c
        self.film_g_m2 = [g * max(k.SEED, k.MATURE * shape.biofilm) for g in self._active_g_m2]
        self.contact = 1.0

    def take(self, litres: float, c: list[float]) -> None:
        if litres > 0:
            self.volume_l += litres
            share = litres / self.volume_l
            self.c = [old + share * (new - old) for old, new in zip(self.c, c, strict=True)]

    def blow(self, nm3: float, before: list[float], books: Books) -> None:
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

    def react(self, days: float, before: list[float], contact: float, books: Books) -> None:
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
        scale = days * self._rate_factor * mg_l_per_g_m2
        wanted, there, running = before[:], c[:], []
        for row in rows:
            guild, g_m2_d, limit, used, _, _, _ = row
            extent = (
                scale * math.tanh(film[guild] / active[guild]) * g_m2_d * limit(before, contact)
            )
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
            film[guild] += extent * growth / mg_l_per_g_m2

    def slough(self, days: float, books: Books) -> None:
        warmth = k.LOSS_THETA ** (self.c[TEMP] - 20)
        for n, guild in enumerate(self._guilds):
            per_d = k.LOSS_PER_D[guild] * warmth
            if guild == ANAMMOX:
                poison = (self.c[NO2] / k.ANAMMOX_LOST_NITRITE_MG_L) ** 6
                per_d += k.ANAMMOX_POISONING_PER_D * poison / (1 + poison)
            lost = (self.film_g_m2[n] - k.SEED * self._active_g_m2[n]) * per_d * days
            self.film_g_m2[n] -= lost
            books.sloughed_cod += 1000 * lost * self.shape.carrier_m2

    def holds(self, per_gram: dict[int, float]) -> float:
        film_mg = 1000 * sum(self.film_g_m2) * self.shape.carrier_m2
        return content(self.c, per_gram) * self.volume_l + film_mg * per_gram[BIOMASS]


class Train:
    """The tanks, first to last. Only the last one's volume changes."""

    def __init__(self, layout: Layout, level_l: float, water: Water) -> None:
        self._layout = layout
        volumes = [shape.volume_l for shape in layout.tanks[:-1]] + [level_l]
        self.tanks = [
            Tank(shape, layout, volume_l, water)
            for shape, volume_l in zip(layout.tanks, volumes, strict=True)
        ]
        self.books = Books()
        self._unsloughed_ms = 0
        self._start = [self._holds(NITROGEN), self._holds(OXYGEN_DEMAND)]
        self.receive(water)
        self.configure()

    def configure(self) -> None:
        """Call when the layout has gained outputs."""
        self._always_mixed = set(filter(self._layout.has_own_stirrer, range(len(self.tanks))))

    def receive(self, water: Water) -> None:
        self._water = water
        self.inflow = _feed(water, self._layout)

    def step(self, ms: int, fed_l: float, level_l: float, ran: list[tuple[Duty, float]]) -> None:
        """`ran` has each duty that was at work, with the ms at full rate that it comes to."""
        books, last = self.books, self.tanks[-1]
        if fed_l:
            books.entered = _plus(books.entered, fed_l, self.inflow)
            books.entered_l += fed_l
            books.settled_n += fed_l * self._water.organic_n
        returned = self._draw_recycles(ran) if len(self.tanks) > 1 else []
        litres, c = fed_l, self.inflow
        for n, tank in enumerate(self.tanks):
            before = tank.c[:]
            tank.take(litres, c)
            for to, recycled_l, recycled in returned:
                if to == n:
                    tank.take(recycled_l, recycled)
            if tank.volume_l > PUDDLE_L:
                self._work(n, ms, before, ran)
            litres = tank.volume_l - (level_l if tank is last else tank.shape.volume_l)
            litres, c = max(0.0, litres), tank.c
            tank.volume_l -= litres
        if litres:
            books.left = _plus(books.left, litres, c)
            books.left_l += litres
        self._unsloughed_ms += ms
        if self._unsloughed_ms >= SLOUGH_EVERY_MS:
            for tank in self.tanks:
                tank.slough(self._unsloughed_ms / DAY_MS, books)
            self._unsloughed_ms = 0

    def _draw_recycles(self, ran: list[tuple[Duty, float]]) -> list[tuple[int, float, list[float]]]:
        drawn = []
        for duty, ms in ran:
            if duty.does == "recycle":
                tank = self.tanks[duty.tank]
                litres = min(duty.rate * ms / HOUR_MS, tank.volume_l)
                tank.volume_l -= litres
                drawn.append((duty.to, litres, tank.c[:]))
        return drawn

    def _work(self, n: int, ms: int, before: list[float], ran: list[tuple[Duty, float]]) -> None:
        tank, books = self.tanks[n], self.books
        mixed = float(n in self._always_mixed)
        for duty, run_ms in ran:
            if duty.tank != n:
                continue
            mixed += tank.mixing(duty) * run_ms / ms
            if duty.does == "aerate":
                tank.blow(duty.rate * run_ms / HOUR_MS, before, books)
            elif duty.does in ("heat", "chill"):
                tank.warm(duty.rate * run_ms / (1000 if duty.does == "heat" else -1000))
            for chemical, g_l in duty.stock_g_l:
                mg = g_l * duty.rate * run_ms / MINUTE_MS
                chemistry.add_chemical(tank.c, chemical, mg / tank.volume_l)
                books.dosed_cod += mg if chemical == "carbon" else 0
        ambient_c = self._layout.spec.whole.ambient_c
        tank.lose_heat(ms, self._water.temp_c if ambient_c is None else ambient_c)
        tank.react(ms / DAY_MS, before, tank.settle(ms, mixed), books)

    def snapshot(self) -> dict[str, Any]:
        tanks = [[tank.c[:], tank.film_g_m2[:], tank.contact] for tank in self.tanks]
        return {
            "tanks": tanks,
            "books": asdict(self.books),
            "start": self._start,
            "unsloughed_ms": self._unsloughed_ms,
        }

    def restore(self, state: dict[str, Any], level_l: float) -> None:
        """Tanks that the rig file has since added, or given other biomass, start afresh."""
        for tank, (c, film_g_m2, contact) in zip(self.tanks, state["tanks"], strict=False):
            if len(film_g_m2) == len(tank.film_g_m2):
                tank.c, tank.film_g_m2, tank.contact = padded(c), film_g_m2[:], contact
        self.tanks[-1].volume_l = level_l
        self._unsloughed_ms = state.get("unsloughed_ms", 0)
        self.books, self._start = Books(**state["books"]), state["start"]
        self.books.entered, self.books.left = padded(self.books.entered), padded(self.books.left)

    def _holds(self, per_gram: dict[int, float]) -> float:
        return sum(tank.holds(per_gram) for tank in self.tanks)

    def balance_errors(self) -> tuple[float, float]:
        """The nitrogen and the oxygen demand that the books miss, as shares of the turnover."""
        books = self.books
        errors = []
        for per_gram, start in zip((NITROGEN, OXYGEN_DEMAND), self._start, strict=True):
            terms = [
                start,
                content(books.entered, per_gram),
                books.dosed_cod * per_gram.get(COD, 0),
                books.blown_oxygen * per_gram.get(O2, 0),
                -content(books.left, per_gram),
                -books.gas_n * per_gram[N2],
                -books.sloughed_cod * per_gram[BIOMASS],
                -self._holds(per_gram),
            ]
            errors.append(2 * abs(sum(terms)) / (sum(map(abs, terms)) or 1))
        return errors[0], errors[1]


def _plus(amounts: list[float], litres: float, c: list[float]) -> list[float]:
    return [mg + litres * mg_l for mg, mg_l in zip(amounts, c, strict=True)]
