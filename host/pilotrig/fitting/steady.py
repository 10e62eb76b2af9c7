"""A fitted drainage rig on steady water, and the least carbon with which it meets its limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from pilotrig.analysis.advice import NITRITE_MG_L
from pilotrig.analysis.site import setting
from pilotrig.errors import BadInput
from pilotrig.fitting import variants
from pilotrig.fitting.variants import OnDone, with_plant, with_settings
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.sim.simulate import simulate

MIXING = "timer.mixing"
MIXINGS = ((3, 180), (5, 60), (10, 120), (15, 120), (25, 120))  # minutes on, in every
RATIOS = [tenths / 10 for tenths in range(10, 151)]
FLUSHES, MIN_DAYS, MAX_DAYS = 4, 4, 20  # how long a run takes to become steady


class DesignCase(NamedTuple):
    """The water, and the nitrate and nitrite that may be left in it."""

    flow_m3_d: float
    nitrate_mg_l: float
    temp_c: float
    limit_mg_l: float  # of both together
    nitrite_limit_mg_l: float = NITRITE_MG_L


@dataclass(frozen=True)
class Outcome:
    """Of one way to run the rig. Concentrations are the effluent's, but for the dose."""

    on_min: float | None
    every_min: float | None
    cod_n_ratio: float
    dose_cod_mg_l: float
    no3_n_mg_l: float
    no2_n_mg_l: float
    cod_mg_l: float
    meets_limit: bool


@dataclass(frozen=True)
class LeastCarbon:
    """`tried` holds each mixing at its least ratio, with the constants at their worst."""

    duty: DesignCase
    tried: list[Outcome]
    chosen: Outcome  # the one of those that takes the least carbon, or else comes closest
    fitted: Outcome  # that mixing, with the constants as fitted
    ratios: tuple[float, float]  # the least and the most that it needs over their ranges


def require_drainage(described: RigFile) -> None:
    if not {"cycle", "carbon"} <= described.settings.keys():
        raise BadInput(f"{described.path} is no drainage rig: it needs [cycle] and [carbon]")


def outcome(described: RigFile, duty: DesignCase, ratio: float) -> Outcome:
    """What the rig's own controller settles at, with a mature film and no faults."""
    dosing = {"carbon": {"mode": "load", "cod_n_ratio": ratio}}
    described = with_settings(
        replace(described, schedule=[]), dosing | {"water": {"nitrate_mg_l": duty.nitrate_mg_l}}
    )
    water = {"flow_m3_d": duty.flow_m3_d, "no3_n": duty.nitrate_mg_l, "temp_c": duty.temp_c}
    plant, settings = described.plant, described.settings
    steady = {"inflow": plant.get("inflow", {}) | water, "change": []}
    steady["tank1"] = plant.get("tank1", {}) | {"biofilm": 1}
    retention_d = setting(settings, "cycle", "tank_l") / 1000 / duty.flow_m3_d
    days = round(min(MAX_DAYS, max(MIN_DAYS, FLUSHES * retention_d)))
    end = simulate(with_plant(described, steady), days=days).between(days - days // 4)
    if not end["cycles"]:
        raise BadInput(f"at {duty.flow_m3_d:.2g} m³/d the rig finishes no batch in days")
    nitrate, nitrite, cod = (end[f"effluent_{name}_mg_l"] for name in ("no3_n", "no2_n", "cod"))
    earned_g = end["carbon_earned_l"] * setting(settings, "carbon", "stock_g_cod_l")
    batches_m3 = end["cycles"] * setting(settings, "cycle", "batch_l") / 1000
    on_min, every_min = _mixing(described) or (None, None)
    return Outcome(
        *(on_min, every_min, ratio, round(earned_g / batches_m3, 1)),
        *(round(nitrate, 2), round(nitrite, 2), round(cod, 1)),
        nitrate + nitrite <= duty.limit_mg_l and nitrite <= duty.nitrite_limit_mg_l,
    )


def least_carbon(described: RigFile, duty: DesignCase, on_done: OnDone) -> LeastCarbon:
    worst, best = variants.worst_and_best(variants.ranges_of(described))
    mixed = [described]
    if own := _mixing(described):
        mixed = [
            with_settings(described, {MIXING: {"on_min": on_min, "every_min": every_min}})
            for on_min, every_min in sorted({own, *MIXINGS}, key=lambda pair: pair[0] / pair[1])
        ]
    search, part = partial(_least_ratio, duty), len(mixed) / (len(mixed) + 2)
    jobs = [with_plant(each, worst) for each in mixed]
    tried = variants.run_all(search, jobs, lambda share: on_done(share * part))
    chosen = min(tried, key=_rank)
    rig = mixed[tried.index(chosen)]
    jobs = [rig, with_plant(rig, best)]
    fitted, at_best = variants.run_all(search, jobs, lambda share: on_done(share * (1 - part)))
    ratios = [each.cod_n_ratio for each in (chosen, fitted, at_best) if each.meets_limit] or [0]
    return LeastCarbon(duty, tried, chosen, fitted, (min(ratios), max(ratios)))


def _mixing(described: RigFile) -> tuple[float, float] | None:
    settings = described.settings
    if MIXING not in settings:
        return None
    return setting(settings, MIXING, "on_min"), setting(settings, MIXING, "every_min")


def _rank(tried: Outcome) -> tuple[bool, float]:
    left_mg_l = tried.no3_n_mg_l + tried.no2_n_mg_l
    return not tried.meets_limit, tried.dose_cod_mg_l if tried.meets_limit else left_mg_l


def first_to_meet(values: list[float], run: Callable[[float], Outcome]) -> tuple[float, Outcome]:
    """By halving. If even the last value misses the limit, that one."""
    low, high, found = -1, len(values) - 1, run(values[-1])
    while found.meets_limit and high - low > 1:
        middle = (low + high) // 2
        if (tried := run(values[middle])).meets_limit:
            high, found = middle, tried
        else:
            low = middle
    return values[high], found


def _least_ratio(duty: DesignCase, described: RigFile) -> Outcome:
    return first_to_meet(RATIOS, partial(outcome, described, duty))[1]
