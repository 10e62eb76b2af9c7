"""The carbon frontier: nitrogen removed against carbon used, for three ways to set the dose."""

from dataclasses import dataclass
from functools import partial

from pilotrig.analysis.inflow import Inflow
from pilotrig.analysis.stoichiometry import NITRATE_PER_OXYGEN
from pilotrig.errors import BadInput, Option
from pilotrig.fitting import variants
from pilotrig.fitting.steady import require_drainage
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.sim.chemistry import O2
from pilotrig.sim.constants import CARBON_SOURCES
from pilotrig.sim.figures import MG_PER_KG, Figures
from pilotrig.sim.reactions import carbon_demand_g_g
from pilotrig.sim.simulate import Simulation
from pilotrig.sim.spec import Ranges

# Over these, the replay of the field season stays within 10 % of its 59 kg. It had carbon to
# spare, so it says nothing of the demand: that range is the published one, ethanol to glycol.
FIELD_RANGES: Ranges = {"rate_factor": (0.75, 1.2), "carbon_demand_factor": (0.87, 1.24)}
PROBES = ("influent_sensor", "effluent_sensor", "oxygen_sensor", "temperature_sensor")
HALF_REMOVALS_H = (6, 3, 1.3, 0.4)
# name -> what it changes under [carbon], the key that is swept, and its values
DOSINGS: dict[str, tuple[dict[str, object], str, tuple[float, ...]]] = {
    "Typed-in ratio": (
        dict.fromkeys(PROBES, "") | {"spare_cod_mg_l": 0},
        "cod_n_ratio",
        (4, 5.5, 7, 9),
    ),
    "Effluent probe": ({"influent_sensor": ""}, "half_removal_h", HALF_REMOVALS_H),
    "Both probes": ({}, "half_removal_h", HALF_REMOVALS_H),
}
KEPT = (
    *("n_in_kg", "n_removed_pct", "cod_dosed_kg", "carbon_l", "cod_per_n_removed"),
    *("effluent_cod_mg_l", "effluent_no2_n_mg_l"),
)
AIM_PCT = 90


@dataclass(frozen=True)
class Point:
    """One setting, run with the rig file's constants and with each end of their ranges."""

    dosing: str
    key: str
    setting: float
    value: Figures
    worst: Figures
    best: Figures


@dataclass(frozen=True)
class Frontier:
    inflow: str
    fitted: bool  # the ranges are the rig file's, and not the field season's
    ranges: Ranges
    points: list[Point]
    bounds: dict[str, float]


def frontier(
    described: RigFile, inflow: Inflow | None, days: float | None, on_done: variants.OnDone
) -> Frontier:
    require_drainage(described)
    if not all(described.settings["carbon"][key] for key in PROBES[:2]):
        raise BadInput(
            f"{described.path} needs carbon.influent_sensor and carbon.effluent_sensor, so that "
            "each can be left out in turn; see the recipe drainage-mbbr-probes"
        )
    own = variants.ranges_of(described)
    ends = (variants.constants_of(described), *variants.worst_and_best(own or FIELD_RANGES))
    swept = [(name, key, value) for name, (_, key, values) in DOSINGS.items() for value in values]
    rigs = [
        variants.with_settings(
            described, {"carbon": {"mode": "load", **DOSINGS[name][0], key: value}}
        )
        for name, key, value in swept
    ]
    jobs = [variants.with_plant(rig, constants) for rig in rigs for constants in ends]
    seasons = variants.run_all(partial(_season, inflow, days), jobs, on_done)
    if any(season["cod_per_n_removed"] is None for season in seasons):
        raise BadInput("no nitrogen is removed; try another inflow, or more ", Option("days"))
    kept = [{key: season[key] for key in KEPT} for season in seasons]
    points = [Point(*each, *kept[3 * n : 3 * n + 3]) for n, each in enumerate(swept)]
    return Frontier(
        seasons[0]["inflow"], bool(own), own or FIELD_RANGES, points, _bounds(seasons[::3])
    )


def _season(inflow: Inflow | None, days: float | None, described: RigFile) -> Figures:
    simulation = Simulation(described, inflow)
    season = simulation.run(days)
    books, whole = simulation.plant.books(), simulation.plant.layout.spec.whole
    factor = whole.carbon_demand_factor * CARBON_SOURCES[whole.carbon_source].demand
    fed = [day for day in season.daily if day["influent_temp_c"] is not None]
    needed = sum(day["n_in_kg"] * carbon_demand_g_g(day["influent_temp_c"], factor) for day in fed)
    return season.figures | {
        "demand": needed / (season.figures["n_in_kg"] or 1),
        "inflow_oxygen_kg": books.entered[O2] / MG_PER_KG,
        "air_oxygen_kg": books.blown_oxygen / MG_PER_KG,
    }


def _bounds(seasons: list[Figures]) -> dict[str, float]:
    """What no controller can pass: the tank's size, and the COD that nitrate and oxygen take."""
    fullest = max(seasons, key=lambda season: season["n_removed_pct"])
    demand, aim_kg = fullest["demand"], fullest["n_in_kg"] * AIM_PCT / 100
    inflow_kg, air_kg = (
        demand * NITRATE_PER_OXYGEN * fullest[f"{source}_oxygen_kg"] for source in ("inflow", "air")
    )
    return {
        "most_removed_pct": fullest["n_removed_pct"],
        "cod_per_n": demand,
        "cod_for_inflow_oxygen_kg": inflow_kg,
        "cod_for_air_oxygen_kg": air_kg,
        "aim_pct": AIM_PCT,
        "least_cod_per_n_without_air": demand + inflow_kg / aim_kg,
        "least_cod_per_n": demand + (inflow_kg + air_kg) / aim_kg,
    }
