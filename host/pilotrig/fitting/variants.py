"""Rig files with other constants or settings, and running many of them at once."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import Any, TypeVar

from pilotrig.errors import BadInput
from pilotrig.rigfile.rigfile import RigFile, RigFileError
from pilotrig.sim.layout import Layout
from pilotrig.sim.spec import FITTED, Ranges
from rigfw.settings.check import validate
from rigfw.settings.table import Settings

Constants = dict[str, float]
Job = TypeVar("Job")
Result = TypeVar("Result")
OnDone = Callable[[float], object]  # gets each further share of the work


def layout_of(described: RigFile) -> Layout:
    layout = Layout(described)
    if layout.faults:
        raise RigFileError(described.path, layout.faults)
    return layout


def constants_of(described: RigFile) -> Constants:
    whole = layout_of(described).spec.whole
    return {name: getattr(whole, name) for name in FITTED}


def ranges_of(described: RigFile) -> Ranges:
    """Of every constant, if `fit` gave any a range. Otherwise there are none."""
    stated = layout_of(described).spec.ranges
    values = constants_of(described) if stated else {}
    return {name: stated.get(name, (value, value)) for name, value in values.items()}


def require_fitted(described: RigFile) -> RigFile:
    if not ranges_of(described):
        raise BadInput(
            f"{described.path} has no [plant.range]; give a file that `pilotrig fit` wrote"
        )
    return described


def worst_and_best(ranges: Ranges) -> tuple[Constants, Constants]:
    """A slow film that needs much carbon, and a fast one that needs little."""
    (slow, fast), (little, much) = ranges["rate_factor"], ranges["carbon_demand_factor"]
    return (
        {"rate_factor": slow, "carbon_demand_factor": much},
        {"rate_factor": fast, "carbon_demand_factor": little},
    )


def corners(ranges: Ranges) -> list[Constants]:
    return [dict(zip(ranges, ends, strict=True)) for ends in product(*ranges.values())]


def with_plant(described: RigFile, keys: Mapping[str, Any]) -> RigFile:
    return replace(described, plant={**described.plant, **keys})


def with_fit_of(described: RigFile, fitted: RigFile) -> RigFile:
    """The rig, with the biology that was fitted for another."""
    source = {key: value for key, value in fitted.plant.items() if key == "carbon_source"}
    ranges = {name: list(ends) for name, ends in ranges_of(require_fitted(fitted)).items()}
    return with_plant(described, source | constants_of(fitted) | {"range": ranges})


def with_settings(described: RigFile, sections: Mapping[str, Mapping[str, object]]) -> RigFile:
    """The changes hold through the whole schedule."""
    texts = {name: {key: str(v) for key, v in values.items()} for name, values in sections.items()}

    def changed(settings: Settings) -> Settings:
        return validate(texts, settings)

    schedule = [(day, changed(settings)) for day, settings in described.schedule]
    return replace(described, settings=changed(described.settings), schedule=schedule)


def run_all[Job, Result](
    work: Callable[[Job], Result], jobs: Sequence[Job], on_done: OnDone
) -> list[Result]:
    """On every core. The results are in the order of the jobs."""
    results = []
    with ProcessPoolExecutor(min(len(jobs), os.cpu_count() or 1, 32)) as pool:
        for result in pool.map(work, jobs):
            results.append(result)
            on_done(1 / len(jobs))
    return results
