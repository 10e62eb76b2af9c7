"""How a rig was run, from its samples: the water that it moved, and what each output did.

Everything here is a running total against time, so that any stretch can be cut out of it.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pilotrig.analysis.history import History
from pilotrig.analysis.logbook import rise
from pilotrig.analysis.site import number, setting
from pilotrig.errors import BadInput, Option
from pilotrig.sim.layout import Layout
from pilotrig.store.read import Entry
from rigfw.settings.sections import named
from rigfw.settings.table import Settings

Numbers = NDArray[np.float64]
Curve = tuple[Numbers, Numbers]  # Unix times, and a running total at each
REPLAYED = ("aerate", "mix", "recycle", "dose")  # the logged temperature stands for heat and cold


class LoggedOperation:
    """`settings` and `layout` are those of the rig file, and `history` says what changed when."""

    def __init__(
        self, samples: Iterable[Entry], history: History, settings: Settings, layout: Layout
    ) -> None:
        self._history, self._settings, self._layout = history, settings, layout
        self._samples: list[dict[str, Any]] = []
        times: list[int] = []
        journals: list[int] = []
        for sample in samples:
            if sample.time is not None and (not times or sample.time > times[-1]):
                times.append(sample.time)
                journals.append(sample.journal)
                self._samples.append(sample.fields)
        if len(times) < 2:
            raise BadInput(
                f"the database has no dated samples of {history.rig}, so there is no season to "
                "replay; collect the rig's journal with `pilotrig log`, or widen ",
                (Option("first"), " and ", Option("last")),
            )
        self.times = np.array(times, dtype=float)
        self._new_journal = np.diff(journals) != 0
        self.bursts: list[tuple[float, float]] = []  # of every timer that rests between them
        self.fed_l, self.drawn_l = self._water()
        self.ran_s = {  # at the output's full rate
            name: self._output(name)
            for name, duty in layout.duties.items()
            if duty.does in REPLAYED
        }

    def block_of(self, kind: str, output: str) -> str | None:
        """The name of the block of that kind that drives an output."""
        names = named(self._settings, kind)
        return next((n for n in names if self._settings[f"{kind}.{n}"]["output"] == output), None)

    def _curve(self, rises: Numbers) -> Curve:
        return self.times, np.concatenate([[0], np.cumsum(rises)])

    def _rises(self, channel: str) -> Numbers:
        """Of a total, from each sample to the next."""
        rises, before = [], self._samples[0].get(channel)
        for sample, new_journal in zip(self._samples[1:], self._new_journal, strict=True):
            now = sample.get(channel, before)
            rises.append(0 if before is None or now is None else rise(before, now, new_journal)[0])
            before = now
        return np.array(rises, dtype=float)

    def _between(self, shares: Iterable[float]) -> Numbers:
        """The seconds of running between samples, from the share that each sample shows."""
        seen = np.fromiter(shares, dtype=float)
        return np.array(np.diff(self.times) * (seen[:-1] + seen[1:]) / 2)

    def _seen_on(self, output: str) -> Numbers:
        return self._between(output in sample.get("outputs", ()) for sample in self._samples)

    def _water(self) -> tuple[Curve, Curve]:
        treated = self._rises("treated_l")
        settings, layout = self._settings, self._layout
        if "cycle" not in settings:
            supply = "feed" if "feed" in settings else "sequence"
            believed_l_h = number(settings, supply, "pump_l_h")
            if believed_l_h and "influent" in layout.duties:
                treated *= layout.duties["influent"].rate / believed_l_h
            return self._curve(treated), self._curve(treated)
        # A batch is counted when it is full. It came in while the pump was seen running, and
        # leaves straight afterwards.
        treated *= layout.batch_l / setting(settings, "cycle", "batch_l")
        pumping, fed, first = self._seen_on("influent"), np.zeros_like(treated), 0
        for last in np.flatnonzero(treated).tolist():
            weights = pumping[first : last + 1].copy()
            weights[-1] += 1  # a fill that no sample saw has only just ended
            fed[first : last + 1] = treated[last] * weights / weights.sum()
            first = last + 1
        emptying_s = 3600 * layout.batch_l / setting(settings, "cycle", "effluent_l_h")
        return self._curve(fed), (self.times + emptying_s / 2, self._curve(treated)[1])

    def _output(self, name: str) -> Curve:
        settings = self._settings
        doser = name if name in settings else f"doser.{name}"
        if pump_ml_min := number(settings, doser, "pump_ml_min"):
            return self._curve(self._rises(f"{name}_ml") * self._strength(doser) * 60 / pump_ml_min)
        if pacer := self.block_of("pacer", name):
            pump_l_h = setting(settings, f"pacer.{pacer}", "pump_l_h")
            return self._curve(self._rises(f"{pacer}_l") * 3600 / pump_l_h)
        if timer := self.block_of("timer", name):
            return self._timed(f"timer.{timer}")
        if loop := self.block_of("loop", name):
            shares = ((sample.get(f"{loop}_pct") or 0) / 100 for sample in self._samples)
            return self._curve(self._between(shares))
        return self._curve(self._seen_on(name))

    def _strength(self, doser: str) -> Numbers | float:
        """Of the stock at each time, as a share of what the rig file states."""
        stated = number(self._settings, doser, "stock_g_cod_l")
        if not stated:
            return 1.0
        then = (self._history.setting_at(doser, "stock_g_cod_l", t) for t in self.times[1:])
        return np.array([(g_l or stated) / stated for g_l in then])

    def _timed(self, timer: str) -> Curve:
        """Samples are too far apart to show bursts, so these follow the timer's logged settings."""
        in_auto = [sample.get("mode") == "auto" for sample in self._samples]
        times, totals, now = [self.times[0]], [0.0], float(self.times[0])
        while now < self.times[-1]:
            on_s, every_s = (
                60 * (setting(self._settings, timer, key) if logged is None else logged)
                for key in ("on_min", "every_min")
                for logged in [self._history.setting_at(timer, key, now)]
            )
            if on_s and in_auto[np.searchsorted(self.times, now)]:
                times += [now, now + min(on_s, every_s)]
                totals += [totals[-1], totals[-1] + min(on_s, every_s)]
                if on_s < every_s:
                    self.bursts.append((now, now + on_s))
            now += every_s
        return np.array(times), np.array(totals)
