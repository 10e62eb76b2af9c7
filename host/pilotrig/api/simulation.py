"""A season of a rig file against the plant model."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args, get_type_hints

from pilotrig.analysis.inflow import DAY_S, Inflow
from pilotrig.api import frames
from pilotrig.api.arguments import File, naming_arguments
from pilotrig.errors import BadInput
from pilotrig.importing.inflow import read_inflow
from pilotrig.importing.options import ReadOptions
from pilotrig.rigfile import feasibility, rigfile, tomltext
from pilotrig.sim.figures import SeasonRun
from pilotrig.sim.simulate import MAX_DAYS, Simulation
from pilotrig.store.database import open_database

if TYPE_CHECKING:
    from pandas import DataFrame


class SimulatedSeason:
    """The plant's true values, which are not always what the rig believes."""

    def __init__(self, season: SeasonRun, start: int) -> None:
        self.figures: dict[str, Any] = season.figures
        """The object that `simulate --json` prints."""
        self._season = season
        self._start = start

    def days(self) -> DataFrame:
        """The same figures for each day. `time` is its start, and `dosed_l` is split by doser."""
        daily = [_flat(day) for day in self._season.daily]
        keys = list(daily[-1])  # a doser is in the figures from its first dose on
        return frames.frame(
            {"time": frames.TIME} | dict.fromkeys(keys, frames.NUMBER),
            (
                (self._start + number * DAY_S, *(day.get(key, 0.0) for key in keys))
                for number, day in enumerate(daily)
            ),
        )


def simulate(
    rig_file: File,
    *,
    days: float | None = None,
    changes: Mapping[str, float | str] | None = None,
    inflow: File | None = None,
    inflow_options: Mapping[str, Any] | None = None,
    db: File | None = None,
) -> SimulatedSeason:
    """Run a season through the rig's control code, as `pilotrig simulate` does.

    `rig_file` is a file, or the name of a recipe. `changes` sets dotted keys for this run alone,
    as in `{"carbon.cod_n_ratio": 6}`. `inflow` is a table of time, flow and nitrate, and
    `inflow_options` are the flags for reading it, as in `{"area_ha": 4}`. With `db`, the run is
    logged there as a new rig. The command's notes and warnings come as Python warnings.
    """
    if days is not None and not 0.001 <= days <= MAX_DAYS:
        raise BadInput(f"`days` takes 0.001 to {MAX_DAYS}, not {days:g}")
    with naming_arguments():
        described = _rig_file(rig_file, changes or {})
    series = _inflow(inflow, inflow_options or {})
    simulation = Simulation(described, series, logged=db is not None)
    notes = [*feasibility.warnings(described.settings), *(series.notes if series else ())]
    for note in (*notes, *(text for _, text in simulation.remarks(days))):
        warnings.warn(note, stacklevel=2)
    if db is None:
        season = simulation.run(days)
    else:
        with naming_arguments("db"), open_database(Path(db), create=True) as database:
            season = simulation.run(days)
            season.figures["name"] = simulation.store(database)
    return SimulatedSeason(season, simulation.plant.source.start)


def _rig_file(file: File, changes: Mapping[str, float | str]) -> rigfile.RigFile:
    path = Path(file)
    is_recipe = not path.is_file() and not path.suffix and str(path) == path.name
    text = rigfile.recipe_text(path.name) if is_recipe else tomltext.read(path)
    if changes:
        text = rigfile.with_values(text, {key: _plain(value) for key, value in changes.items()})
    return rigfile.loads(text, str(path))


def _plain(value: Any) -> Any:
    """A sweep's values often come from numpy, whose numbers TOML cannot write."""
    return value.item() if hasattr(value, "item") else value


def _inflow(path: File | None, options: Mapping[str, Any]) -> Inflow | None:
    known = get_type_hints(ReadOptions)
    for key, value in options.items():
        if key not in known:
            raise BadInput(f"`inflow_options` has no {key}; it takes {', '.join(known)}")
        choices = [word for kind in get_args(known[key]) for word in get_args(kind)]
        if choices and value not in choices:
            raise BadInput(f"`inflow_options`: {key} takes {' or '.join(choices)}, not {value!r}")
    if path is None:
        if options:
            raise BadInput("`inflow_options` are for a file; give `inflow` too")
        return None
    # A flag that may be repeated takes a list, or one text.
    repeated = {key: [v] for key in ("column", "point") if isinstance(v := options.get(key), str)}
    with naming_arguments(*known):
        return read_inflow(Path(path), ReadOptions(**{**options, **repeated}))


def _flat(day: Mapping[str, Any]) -> dict[str, float | None]:
    dosed = {f"{doser}_l": litres for doser, litres in day["dosed_l"].items()}
    return {key: value for key, value in day.items() if key != "dosed_l"} | dosed
