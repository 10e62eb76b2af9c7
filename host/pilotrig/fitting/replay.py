"""The plant's tanks, run through a logged season with no controller."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pilotrig.analysis.inflow import DAY_S
from pilotrig.fitting.operation import Curve, LoggedOperation, Numbers
from pilotrig.fitting.waters import COMPARED, Waters
from pilotrig.sim.chemistry import O2, TEMP, analysed
from pilotrig.sim.layout import Duty, Layout
from pilotrig.sim.tanks import MassBalance, Tank, Train

HOUR_S = 3600
CLOSE_STEP_S, AIR_STEP_S = 900, 60
AFTER_BURST_S = (60, 180, 420)  # while the carriers settle and the oxygen goes
AMPLE_OXYGEN_MG_L = 1e4


class Step(NamedTuple):
    ms: int
    fed_l: float
    level_l: float
    ran: list[tuple[Duty, float]]
    contacts: list[float]
    ends_hour: bool


Day = list[Step]


class _LoggedTank(Tank):
    """Its contact is worked out beforehand, so that a long step can span bursts of air. Where a
    loop held the oxygen, the probe's reading stands in for the air, whose flow is not known."""

    mean_contact = 1.0
    temp_c = 0.0
    oxygen: float | None = None

    def settle(self, ms: int, mixed: float) -> float:
        return self.mean_contact

    def lose_heat(self, ms: int, ambient_c: float) -> None:
        self.c[TEMP] = self.temp_c

    def react(self, days: float, before: list[float], contact: float, books: MassBalance) -> None:
        if self.oxygen is not None:
            before[O2], self.c[O2] = self.oxygen, AMPLE_OXYGEN_MG_L
        super().react(days, before, contact, books)
        if self.oxygen is not None:
            self.c[O2] = self.oxygen


class Replay:
    """It has two plans of the same season: `close` follows each burst of air, and `rough` takes
    up to an hour at a step, for trying many constants."""

    def __init__(
        self, layout: Layout, operation: LoggedOperation, waters: Waters, days: range
    ) -> None:
        self._layout, self._operation, self._waters, self.days = layout, operation, waters, days
        self._low_l = layout.full_l - layout.batch_l * layout.drainage
        aerated = {n: duty.tank for n, duty in layout.duties.items() if duty.does == "aerate"}
        self._oxygen = {
            tank: readings
            for name, tank in aerated.items()
            if operation.block_of("loop", name) and (readings := waters.oxygen_in(tank)) is not None
        }
        steady_air = any(
            tank not in self._oxygen and not operation.bursts for tank in aerated.values()
        )
        bursts = [
            time
            for start, end in operation.bursts
            for time in (*np.arange(start, end, AIR_STEP_S), end, *np.add(end, AFTER_BURST_S))
        ]
        close = self._grid(AIR_STEP_S if steady_air else CLOSE_STEP_S, bursts)
        self._contacts = list(self._running_contacts(close))
        self.close, self.rough = self._plan(close), self._plan(self._grid(HOUR_S, []))

    def run(self, constants: Mapping[str, Any], plan: list[Day]) -> Numbers:
        """Means by day, tank and parameter of COMPARED. After the tanks comes the outflow."""
        layout = copy(self._layout)
        layout.spec = replace(layout.spec, whole=replace(layout.spec.whole, **constants))
        first = self._waters.daily[0]
        train = Train(layout, self._low_l, first)
        tanks = [_LoggedTank(tank.shape, layout, tank.volume_l, first) for tank in train.tanks]
        train.tanks[:] = tanks
        means = []
        for number, (water, steps) in enumerate(zip(self._waters.daily, plan, strict=True)):
            train.receive(water)
            train.books = books = MassBalance()
            for n, tank in enumerate(tanks):
                tank.temp_c = water.temp_c
                tank.oxygen = float(self._oxygen[n][number]) if n in self._oxygen else None
            hourly = []
            for ms, fed_l, level_l, ran, contacts, ends_hour in steps:
                for n, contact in enumerate(contacts):
                    tanks[n].mean_contact = contact
                train.step(ms, fed_l, level_l, ran)
                if ends_hour:
                    hourly.append([tank.c[:] for tank in tanks])
            inside = np.mean(hourly or [[tank.c for tank in tanks]], axis=0).tolist()
            left = [mg / books.left_l for mg in books.left] if books.left_l > 1 else inside[-1]
            means.append([[analysed(c, name) for name in COMPARED] for c in (*inside, left)])
        return np.array(means)

    def _grid(self, step_s: int, more: list[float]) -> Numbers:
        """Times that cut the season into steps, in none of which a recycle empties half a tank."""
        layout, (first, last) = self._layout, self._operation.times[[0, -1]]
        recycled_l_h = sum(d.rate for d in layout.duties.values() if d.does == "recycle")
        turns_an_hour = 2 * recycled_l_h / min(tank.volume_l for tank in layout.tanks)
        per_hour = max(HOUR_S // step_s, int(turns_an_hour) + 1)
        even = np.arange(self.days.start * 24 * per_hour, self.days.stop * 24 * per_hour + 1)
        times = np.concatenate([even * HOUR_S / per_hour, more])
        return np.unique(np.clip(np.round(times), first, last))

    def _ran_s(self, times: Numbers) -> Iterator[tuple[Duty, Numbers]]:
        for name, curve in self._operation.ran_s.items():
            yield self._layout.duties[name], np.diff(np.interp(times, *curve))

    def _running_contacts(self, times: Numbers) -> Iterator[Curve]:
        """For each tank, the integral of its contact over time."""
        seconds = np.diff(times)
        for n, shape in enumerate(self._layout.tanks):
            tank = Tank(shape, self._layout, shape.volume_l, self._waters.daily[0])
            mixed = np.full(len(seconds), float(self._layout.has_own_stirrer(n)))
            for duty, ran_s in self._ran_s(times):
                if duty.tank == n:
                    mixed += tank.mixing(duty) * np.round(ran_s) / seconds
            means = list(map(tank.settle, (1000 * seconds).tolist(), mixed.tolist(), strict=False))
            yield times, np.concatenate([[0], np.cumsum(means * seconds)])

    def _plan(self, times: Numbers) -> list[Day]:
        operation, seconds = self._operation, np.diff(times)
        fed, drawn = (np.interp(times, *curve) for curve in (operation.fed_l, operation.drawn_l))
        levels = np.minimum(self._low_l + np.maximum(0, fed - drawn), self._layout.full_l)
        ran: list[list[tuple[Duty, float]]] = [[] for _ in seconds]
        for duty, ran_s in self._ran_s(times):
            if duty.does != "mix" and not (duty.does == "aerate" and duty.tank in self._oxygen):
                for n in np.flatnonzero(ran_s):
                    ran[n].append((duty, 1000 * float(ran_s[n])))
        contacts = np.array([np.diff(np.interp(times, *c)) / seconds for c in self._contacts]).T
        steps = map(
            Step,
            (1000 * seconds).astype(int).tolist(),
            np.diff(fed).tolist(),
            levels[1:].tolist(),
            ran,
            contacts.tolist(),
            (times[1:] % HOUR_S == 0).tolist(),
            strict=False,
        )
        plan: list[Day] = [[] for _ in self.days]
        for day, step in zip((times[:-1] // DAY_S).astype(int).tolist(), steps, strict=True):
            plan[day - self.days.start].append(step)
        return plan
