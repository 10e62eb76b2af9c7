"""The constants that bring a replayed season closest to what was measured, with their ranges.

Constants and concentrations are both taken as logarithms, since their errors are proportional.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.stats import t as student

from pilotrig.fitting.operation import Numbers
from pilotrig.fitting.replay import Replay
from pilotrig.fitting.waters import COMPARED, Measured

# name -> its bounds, and by what factor plants are taken to differ before any data are seen
CONSTANTS = {"rate_factor": (0.02, 20, 3), "carbon_demand_factor": (0.5, 3, 1.5)}
LOWEST, HIGHEST, PRIOR_SPREAD = np.log(list(CONSTANTS.values())).T
# Added before the logarithm, so that results near the limit of detection weigh little.
FLOOR_MG_L = {"no3_n": 1, "no2_n": 1, "nh4_n": 1, "cod": 10}
DEFAULT_ERROR, MIN_ERROR = 0.15, 0.03
REPLAY_ERROR = 0.02  # of a constant, since samples do not show just when each pump ran
STRETCHES = 8
NUDGE = 0.03
SETTLED, MAX_ROUNDS = 0.03, 4

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


class Problem:
    """`on_run` is called after each replay, with its number of steps."""

    def __init__(
        self, replay: Replay, measured: list[Measured], on_run: Callable[[int], object]
    ) -> None:
        self._replay, self._on_run = replay, on_run
        self.days = np.concatenate([each.days for each in measured])
        self._series = np.repeat(range(len(measured)), [len(each.days) for each in measured])
        self._where = (
            self.days - replay.days.start,
            np.array([each.tank for each in measured])[self._series],
            np.array([COMPARED.index(each.parameter) for each in measured])[self._series],
        )
        self._floors = np.array([FLOOR_MG_L[name] for name in COMPARED], dtype=float)
        self._inert = np.concatenate([each.inert_mg_l for each in measured])
        self._seen = self._logged(np.concatenate([each.mg_l for each in measured]))
        self._weights = np.full(len(self.days), 1 / DEFAULT_ERROR)
        self._correction: Numbers | float = 1.0
        self._rough = cache(lambda *logs: self._run(np.array(logs), close=False))

    def solve(self, start: Numbers) -> Numbers:
        """Search on the rough replay, correct that by a close one, and repeat until it stays."""
        everything = np.full(len(self.days), True)
        logs = self.search(np.clip(start, LOWEST + NUDGE, HIGHEST - NUDGE), everything)
        for _ in range(MAX_ROUNDS):
            close = self._run(logs, close=True)
            self._correction = (close + self._floors) / (self._rough(*logs) + self._floors)
            self._weigh(logs)
            before, logs = logs, self.search(logs, everything)
            if max(abs(logs - before)) < SETTLED:
                break
        return logs

    def search(self, start: Numbers, used: Mask) -> Numbers:
        found = least_squares(
            lambda logs: np.append((self._weights * self._errors(logs))[used], logs / PRIOR_SPREAD),
            start,
            lambda logs: np.vstack([self._slopes(logs)[used], np.diag(1 / PRIOR_SPREAD)]),
            bounds=(LOWEST, HIGHEST),
            ftol=0.01,
            xtol=0.01,
            max_nfev=15,
        )
        return np.array(found.x)

    def modelled(self, logs: Numbers) -> Numbers:
        """As `Replay.run` gives it."""
        corrected = (self._rough(*logs) + self._floors) * self._correction - self._floors
        return np.array(np.maximum(0, corrected))

    def responses(self, logs: Numbers) -> Numbers:
        """For each constant, the share by which each daily mean follows a change in it."""
        here, *nudged = (
            np.log(self.modelled(logs + nudge) + self._floors)
            for nudge in (0, *NUDGE * np.eye(len(logs)))
        )
        return np.array([(there - here) / NUDGE for there in nudged])

    def ranges(self, logs: Numbers) -> dict[str, Estimate]:
        """95 % ranges, by a jackknife that leaves out a whole stretch of the season at a time.

        Errors that last for weeks, or that a day's results share, then count once. A range is
        never narrower than independent errors would make it.
        """
        slopes, errors = self._slopes(logs), self._weights * self._errors(logs)
        prior = np.diag(PRIOR_SPREAD**-2)
        weeks = np.unique((self.days - self.days.min()) // 7)
        stretches = np.array_split(weeks, min(STRETCHES, len(weeks)))
        shifts = []
        for stretch in stretches:
            kept = ~np.isin((self.days - self.days.min()) // 7, stretch)
            pull = slopes[kept].T @ errors[kept] + prior @ logs
            shifts.append(np.linalg.solve(slopes[kept].T @ slopes[kept] + prior, pull))
        jackknife = (len(shifts) - 1) * np.var(shifts, axis=0)
        independent = np.diag(np.linalg.inv(slopes.T @ slopes + prior))
        spread = np.sqrt(np.maximum(jackknife, independent) + REPLAY_ERROR**2)
        reach = student.ppf(0.975, len(shifts) - 1) * spread
        ends = np.exp([logs, np.maximum(LOWEST, logs - reach), np.minimum(HIGHEST, logs + reach)])
        return {
            name: Estimate(*(float(f"{end:.3g}") for end in three))
            for name, three in zip(CONSTANTS, ends.T, strict=True)
        }

    def _run(self, logs: Numbers, close: bool) -> Numbers:
        plan = self._replay.close if close else self._replay.rough
        means = self._replay.run(dict(zip(CONSTANTS, np.exp(logs).tolist(), strict=True)), plan)
        self._on_run(sum(map(len, plan)))
        return means

    def _logged(self, mg_l: Numbers) -> Numbers:
        return np.array(np.log(mg_l + self._floors[self._where[2]]))

    def _errors(self, logs: Numbers) -> Numbers:
        return self._logged(self.modelled(logs)[self._where] + self._inert) - self._seen

    def _slopes(self, logs: Numbers) -> Numbers:
        here = self._errors(logs)
        nudged = [self._errors(logs + nudge) - here for nudge in NUDGE * np.eye(len(logs))]
        return np.array((self._weights * np.array(nudged) / NUDGE).T)

    def _weigh(self, logs: Numbers) -> None:
        """Each series by its own scatter, and a probe's week no more than a lab's one sample."""
        errors = self._errors(logs)
        for series in np.unique(self._series):
            own = self._series == series
            weeks = len(np.unique(self.days[own] // 7))
            # One result of the usual scatter is counted in, as a few results may agree by chance.
            scatter = np.sqrt((weeks * np.mean(errors[own] ** 2) + DEFAULT_ERROR**2) / (weeks + 1))
            self._weights[own] = np.sqrt(weeks / own.sum()) / max(scatter, MIN_ERROR)
