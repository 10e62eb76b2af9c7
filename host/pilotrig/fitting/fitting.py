"""`fit`: from a season database to constants, with what they rest on and how well they predict."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pilotrig.analysis.inflow import DAY_S
from pilotrig.errors import BadInput
from pilotrig.fitting.estimate import CONSTANTS, FLOOR_MG_L, Estimate, Problem
from pilotrig.fitting.operation import LoggedOperation, Numbers
from pilotrig.fitting.replay import Replay
from pilotrig.fitting.variants import layout_of
from pilotrig.fitting.waters import COMPARED, OUTFLOW, Measured, Waters
from pilotrig.plural import counted
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.sim.layout import Layout
from pilotrig.store import read
from pilotrig.store.database import Database
from pilotrig.store.rigs import StoredRig
from pilotrig.time_formats import format_day
from pilotrig.web.reading import read_history

MIN_WEEKS = 4
FLUSHES = 2  # tank volumes that must pass before the water that was there at first is gone
WIDEST_TOLD = 2  # high over low
LEFT_OUT_EVERY = 4  # weeks
DEFAULT_RUNS = 25, 2  # rough and close, for the progress bar
MIN_RESPONSE = 0.15
STRAY_FACTOR, MAX_STRAYS = 3, 3  # how far from the model a result is named, and how many are
WORDS = {"no3_n": "nitrate", "no2_n": "nitrite", "nh4_n": "ammonium", "cod": "filtered COD"}
OTHERWISE = {
    "rate_factor": "run it for some weeks at a load that leaves nitrogen, with carbon to spare",
    "carbon_demand_factor": "it shows only while the rig removes nitrate on carbon",
}


@dataclass(frozen=True)
class Comparison:
    """One measured series beside the model. Errors are root mean squares, in mg/L."""

    measured: Measured
    modelled: Numbers  # on each day of the season
    left_out: list[bool]  # for each result
    error: float
    left_out_error: float | None  # of a fit that had not seen those weeks
    guess_error: float | None  # of the other weeks' mean, on the same results


@dataclass(frozen=True)
class Fit:
    rig: str
    simulated: bool
    days: range
    constants: dict[str, Estimate]
    untold: dict[str, str]  # the constants that the data cannot tell, and what sampling would
    comparisons: list[Comparison]
    notes: list[str]

    @property
    def period(self) -> tuple[str, str]:
        first, last = (format_day(self.days[end] * DAY_S) for end in (0, -1))
        return first, last

    def figures(self) -> dict[str, Any]:
        """The object that `fit --json` prints."""
        constants = {
            name: asdict(found) | {"told": name not in self.untold}
            for name, found in self.constants.items()
        }
        series = [
            {key: getattr(each.measured, key) for key in ("point", "parameter", "by")}
            | {"days": len(each.left_out), "days_left_out": sum(each.left_out)}
            | {f"{k}_mg_l": getattr(each, k) for k in ("error", "left_out_error", "guess_error")}
            for each in self.comparisons
        ]
        first, last = self.period
        about = {"rig": self.rig, "simulated": self.simulated, "first": first, "last": last}
        notes = [*self.untold.values(), *self.notes]
        return about | {"constants": constants, "series": series, "notes": notes}


def fit(
    described: RigFile,
    database: Database,
    rig: StoredRig,
    period: tuple[int | None, int | None] = (None, None),
    on_progress: Callable[[float], object] = lambda share: None,
) -> Fit:
    """`period` is in Unix time. `on_progress` gets each further share of the usual work."""
    layout = layout_of(described)
    if layout.spec.sludge:
        raise BadInput(
            f"{described.path} has [plant.sludge], and fit replays only a film on carriers. "
            "Set plant.rate_factor by hand, and compare `simulate` with your results"
        )
    history = read_history(database, rig, rig.settings or described.settings, *period)
    samples = read.samples(database, rig.id, *period)
    operation = LoggedOperation(samples, history, described.settings, layout)
    days = range(int(operation.times[0] // DAY_S), int(-(-operation.times[-1] // DAY_S)))
    waters = Waters(history, layout, days)
    measured = waters.measured(_first_day(operation, layout))
    # The model's nitrite is only a rough guide, so it is shown but does not pull the constants.
    fitted = [each for each in measured if each.parameter != "no2_n" and each.mg_l.any()]
    _require_enough(fitted, operation)

    replay = Replay(layout, operation, waters, days)
    plans = replay.rough, replay.close
    usual = sum(n * sum(map(len, plan)) for n, plan in zip(DEFAULT_RUNS, plans, strict=True))
    problem = Problem(replay, fitted, lambda steps: on_progress(steps / usual))
    logs = problem.solve(np.zeros(len(CONSTANTS)))
    constants = problem.ranges(logs)

    weeks = np.unique(problem.days // 7)
    left_out = weeks[LEFT_OUT_EVERY - 1 :: LEFT_OUT_EVERY]
    blind = problem.modelled(problem.search(logs, ~np.isin(problem.days // 7, left_out)))
    comparisons = [
        _compared(each, days, problem.modelled(logs), blind, left_out)
        for each in measured
        if each.mg_l.any()
    ]
    untold = {
        name: _sampling(name, constants[name], responses, fitted)
        for name, responses in zip(CONSTANTS, problem.responses(logs), strict=True)
        if constants[name].high >= WIDEST_TOLD * constants[name].low
    }
    notes = waters.notes + _strays(comparisons, days) + _doubts(constants, comparisons)
    if idle := ", ".join(layout.idle_outputs()):
        notes.append(f"The model takes no notice of {idle}; say what each does in [plant.output].")
    return Fit(rig.name, rig.simulated, days, constants, untold, comparisons, notes)


def _first_day(operation: LoggedOperation, layout: Layout) -> int:
    times, fed_l = operation.fed_l
    flushed = int(np.searchsorted(fed_l, FLUSHES * sum(tank.volume_l for tank in layout.tanks)))
    return int(times[min(flushed, len(times) - 1)] // DAY_S) + 1


def _require_enough(fitted: list[Measured], operation: LoggedOperation) -> None:
    days = sorted({day for each in fitted for day in each.days})
    weeks = min(len({(day - start) // 7 for day in days}) for start in (0, *days[:1]))
    if weeks < MIN_WEEKS:
        raise BadInput(
            f"too little data to fit: the effluent's nitrate, ammonium or COD is known in "
            f"{counted(weeks, 'week')}, and a fit needs {MIN_WEEKS}. Results count once the rig "
            f"has logged {FLUSHES} tank volumes of water; it has logged "
            f"{operation.fed_l[1][-1] / 1000:,.1f} m³ in all. Sample the influent and the effluent "
            "each week, and `import` the results"
        )


def _compared(
    each: Measured, days: range, modelled: Numbers, blind: Numbers, left_out_weeks: Any
) -> Comparison:
    def error(predicted: Any, used: Any) -> float:
        return round(float(np.sqrt(np.mean((predicted - each.mg_l)[used] ** 2))), 2)

    column, at = COMPARED.index(each.parameter), np.array(each.days) - days.start
    inert = np.interp(days, each.days, each.inert_mg_l)
    daily, unseen = (means[:, each.tank, column] + inert for means in (modelled, blind))
    out = np.isin(np.array(each.days) // 7, left_out_weeks)
    tested = out.any() and not out.all()
    return Comparison(
        each,
        daily,
        out.tolist(),
        error(daily[at], slice(None)),
        error(unseen[at], out) if tested else None,
        error(each.mg_l[~out].mean(), out) if tested else None,
    )


def _sampling(name: str, found: Estimate, responses: Numbers, fitted: list[Measured]) -> str:
    """Which samples would tell a constant: those that the model says follow it most."""
    text = f"The data cannot tell {name}: it may be anything from {found.low:g} to {found.high:g}. "
    strengths = np.sqrt(np.mean(responses[:, :, : COMPARED.index("no2_n")] ** 2, axis=0))
    strengths[-2] = 0  # the last tank is sampled as the effluent
    tank, column = np.unravel_index(np.argmax(strengths), strengths.shape)
    if strengths[tank, column] < MIN_RESPONSE:
        return text + f"Nothing that a lab measures followed it in this season: {OTHERWISE[name]}."
    point = "effluent" if tank == len(strengths) + OUTFLOW else f"tank{tank + 1}"
    what = f"{WORDS[COMPARED[column]]} at `{point}`"
    if any((each.point, each.parameter) == (point, COMPARED[column]) for each in fitted):
        return text + f"More weeks of {what} would, each with the influent sampled that day."
    return text + f"Weekly samples of {what} would."


def _strays(comparisons: list[Comparison], days: range) -> list[str]:
    """Results that are so far from the model that a slip is likelier than a wrong constant."""
    strays = []
    for each in comparisons:
        series, floor = each.measured, FLOOR_MG_L[each.measured.parameter]
        for day, seen in zip(series.days, series.mg_l, strict=True):
            modelled = each.modelled[day - days.start]
            less, more = sorted((seen + floor, modelled + floor))
            if more > STRAY_FACTOR * less and series.parameter != "no2_n":
                strays.append(
                    f"On {format_day(day * DAY_S)}, {WORDS[series.parameter]} at "
                    f"`{series.point}` was {seen:.3g} mg/L, and the model has {modelled:.3g}. "
                    "It pulls the fit: check that result, and the influent's."
                )
    if len(strays) <= MAX_STRAYS:
        return strays
    return [
        f"{len(strays)} results are over {STRAY_FACTOR} times off the model. Look at the plots, "
        "and check the units, that the sampling points are not swapped, and that the rig file "
        "describes this rig."
    ]


def _doubts(constants: dict[str, Estimate], comparisons: list[Comparison]) -> list[str]:
    notes = [
        f"{name} has stopped at its bound. Check the tank, carriers, pumps and stock in the file."
        for name, found in constants.items()
        if not 1.02 * CONSTANTS[name][0] < found.value < CONSTANTS[name][1] / 1.02
    ]
    for each in comparisons:
        series, missed = each.measured, each.left_out_error or 0
        if missed > max(each.guess_error or 0, 1, series.mg_l.mean() / 4):
            notes.append(
                f"On the weeks left out, the model missed {WORDS[series.parameter]} at "
                f"`{series.point}` by more than a plain mean did. Do not rely on it for that."
            )
    return notes
