"""Removal per m² of carrier, for the whole rig and for each tank, and how it follows warmth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, linear_regression

from pilotrig.analysis.history import ByDay
from pilotrig.analysis.loads import Water
from pilotrig.analysis.site import Site

# With less than this left, the biofilm took what it got, and its rate tells nothing about warmth.
LIMITING_MG_L = {"no3_n": 2.0, "nh4_n": 0.5}
LIMITING_COD_MG_L = 10.0
MIN_DAYS = 5
NARROWEST_C = 3.0


@dataclass(frozen=True)
class RateDay:
    day: int
    temp_c: float
    g_m2_d: float
    limited: bool


@dataclass(frozen=True)
class TemperatureFit:
    """rate = rate_20c_g_m2_d × θ^(T − 20). θ lies between low and high with 95 % confidence."""

    theta: float
    theta_low: float
    theta_high: float
    rate_20c_g_m2_d: float
    days: int


@dataclass(frozen=True)
class Stage:
    """Means over the period. A negative rate means that the tank makes it."""

    tank: int
    carrier_m2: float | None
    oxygen_mg_l: float | None
    nh4_n_mg_l: float | None
    nox_n_mg_l: float | None
    nh4_n_g_m2_d: float | None
    nox_n_g_m2_d: float | None
    po4_p_mg_l: float | None = None


def daily_rates(water: Water, parameter: str, carrier_m2: float) -> ByDay:
    """flow × (in − out) / area, on each day with flow on which the effluent was measured."""
    fed, left = water.daily("influent", parameter), water.measured("effluent", parameter)
    return {
        day: water.flow_m3_d[day] * (fed[day] - left[day]) / carrier_m2
        for day in left
        if day in fed and water.flow_m3_d.get(day)
    }


def rate_days(water: Water, parameter: str, carrier_m2: float, starved: set[int]) -> list[RateDay]:
    """`starved` are the days on which too little carbon was dosed."""
    left, temp_c = water.measured("effluent", parameter), water.temperature_c()
    if parameter == "no3_n":
        cod = water.measured("effluent", "cod")
        starved = starved | {day for day in cod if cod[day] < LIMITING_COD_MG_L}
    return [
        RateDay(day, temp_c[day], rate, day in starved or left[day] < LIMITING_MG_L[parameter])
        for day, rate in daily_rates(water, parameter, carrier_m2).items()
        if day in temp_c
    ]


def fit_theta(days: Sequence[RateDay]) -> TemperatureFit | None:
    """A straight line through ln(rate) against temperature, or None if the days cannot bear one."""
    usable = [day for day in days if not day.limited and day.g_m2_d > 0]
    xs = [day.temp_c - 20 for day in usable]
    if len(xs) < MIN_DAYS or max(xs) - min(xs) < NARROWEST_C:
        return None
    ys = [math.log(day.g_m2_d) for day in usable]
    slope, intercept = linear_regression(xs, ys)
    if slope <= 0:  # no biofilm works faster in the cold: something else set its rate
        return None
    freedom, middle = len(xs) - 2, fmean(xs)
    scatter = sum((y - intercept - slope * x) ** 2 for x, y in zip(xs, ys, strict=True)) / freedom
    margin = _student_95(freedom) * math.sqrt(scatter / sum((x - middle) ** 2 for x in xs))
    low, theta, high, rate = map(math.exp, (slope - margin, slope, slope + margin, intercept))
    return TemperatureFit(theta, low, high, rate, len(xs))


def _student_95(freedom: int) -> float:
    """Student's t by its series in 1/freedom, within 1 % from three degrees of freedom on."""
    return 1.96 + 2.372 / freedom + 2.822 / freedom**2 + 2.556 / freedom**3


def stages(water: Water, site: Site) -> list[Stage]:
    if water.tanks == 1:
        return []
    return [_stage(water, site, tank) for tank in range(1, water.tanks + 1)]


def _stage(water: Water, site: Site, tank: int) -> Stage:
    means = (water.mean_mg_l(f"tank{tank}", p) for p in ("oxygen", "nh4_n", "nox_n", "po4_p"))
    oxygen, nh4_n, nox_n, po4_p = means
    nh4_rate, nox_rate = (_stage_rate(water, site, tank, p) for p in ("nh4_n", "nox_n"))
    return Stage(tank, site.tank_m2.get(tank), oxygen, nh4_n, nox_n, nh4_rate, nox_rate, po4_p)


def _stage_rate(water: Water, site: Site, tank: int, parameter: str) -> float | None:
    """A balance over one tank. The recycle passes through every tank up to the one it leaves."""
    recycled = water.history.totals.get("recycle_l")
    if tank not in site.tank_m2 or (recycled and not site.recycle_from):
        return None
    before = water.daily(f"tank{tank - 1}" if tank > 1 else "influent", parameter)
    after = water.daily(f"tank{tank}", parameter)
    recycle_l_d, returned = {}, after
    if recycled and site.recycle_from and tank <= site.recycle_from:
        recycle_l_d = water.per_day(recycled)
        returned = water.daily(f"tank{site.recycle_from}", parameter) if tank == 1 else before
    grams = [
        flow * (before[day] - after[day])
        + recycle_l_d.get(day, 0) / 1000 * (returned[day] - after[day])
        for day, flow in water.flow_m3_d.items()
        if day in before and day in after and day in returned
    ]
    return fmean(grams) / site.tank_m2[tank] if grams else None


def nitrate_share_pct(water: Water) -> ByDay:
    """Nitrate made per ammonium removed. Anammox alone leaves about 11 %."""
    fed, left = water.daily("influent", "nh4_n"), water.daily("effluent", "nh4_n")
    came = water.daily("influent", "no3_n")
    return {
        day: 100 * (nitrate - came.get(day, 0)) / (fed[day] - left[day])
        for day, nitrate in water.measured("effluent", "no3_n").items()
        if day in fed and day in left and fed[day] - left[day] > 0.1 * fed[day]
    }
