"""How far a simulated season's figures move over the ranges of the fitted constants."""

from functools import partial

from pilotrig.analysis.inflow import Inflow
from pilotrig.fitting.variants import OnDone, corners, ranges_of, run_all, with_plant
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.sim.figures import Figures
from pilotrig.sim.simulate import simulate
from pilotrig.sim.summary import ROWS


def spread(
    described: RigFile, central: Figures, inflow: Inflow | None, on_done: OnDone
) -> dict[str, tuple[float, float]]:
    """The least and the most of each figure, with every constant at either end of its range."""
    variants = [with_plant(described, corner) for corner in corners(ranges_of(described))]
    seasons = [central, *run_all(partial(_figures, inflow, central["days"]), variants, on_done)]
    found = {key: [season[key] for season in seasons] for key in ROWS}
    return {key: (min(values), max(values)) for key, values in found.items() if None not in values}


def _figures(inflow: Inflow | None, days: float, described: RigFile) -> Figures:
    return simulate(described, inflow, days).figures
