"""For a rig with no probe: the nitrate and the COD/N ratio that the latest lab results call for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from pilotrig.analysis.inflow import DAY_S
from pilotrig.analysis.site import setting
from pilotrig.analysis.stoichiometry import (
    COD_PER_NITRATE,
    COD_PER_NITRITE,
    DESIGN_COD_PER_NITRATE,
    NITRATE_PER_OXYGEN,
)
from pilotrig.analysis.throughput import dose_ml_m3, throughput
from pilotrig.errors import BadInput
from pilotrig.time_formats import format_minute
from rigfw.settings.table import Settings

Lab = Mapping[tuple[str, str], Sequence[tuple[int, float]]]  # (point, parameter) -> (time, value)

RECENT_S = 21 * DAY_S
SETTLING_S = 2 * DAY_S  # for the tank to show a new dose
MIN_RATIO, MAX_RATIO = 5.0, 12.0  # under 5, nitrite and N2O build up
MAX_STEP = 0.25
ENOUGH_COD_MG_L, SURPLUS_COD_MG_L = 10, 25  # above the first, more carbon adds no speed
NITRATE_LEFT_MG_L, NITRITE_MG_L = 2, 1
COD_PER_CARBON = 112 / 36  # of glycerol


@dataclass(frozen=True)
class Advice:
    nitrate_mg_l: float
    cod_n_ratio: float
    reasons: list[str]


@dataclass(frozen=True)
class _Effluent:
    nitrate: float | None
    nitrite: float | None
    surplus_cod: float | None

    @property
    def left(self) -> float:
        """As the nitrate that would take the same carbon."""
        return (self.nitrate or 0) + (self.nitrite or 0) * COD_PER_NITRITE / COD_PER_NITRATE

    @property
    def incomplete(self) -> bool:
        return (self.nitrate or 0) > NITRATE_LEFT_MG_L or (self.nitrite or 0) > NITRITE_MG_L


def until(lab: Lab, now: int) -> Lab:
    """Without results from the future, whose dates are mistyped."""
    return {key: [each for each in found if each[0] <= now + DAY_S] for key, found in lab.items()}


def last_visit(lab: Lab) -> int | None:
    """When the effluent was last sampled."""
    names = ("no3_n", "no2_n", "cod", "total_c")
    return max(
        (time for name in names for time, _ in lab.get(("effluent", name), ())), default=None
    )


def dose_ml_per_m3(batches: Iterable[Mapping[str, Any]]) -> float | None:
    """What the rig really gave, from its batch records."""
    pairs = [(batch["carbon_ul"] or 0, batch["volume_l"] or 0) for batch in batches]
    volume_l = sum(litres for _, litres in pairs)
    return sum(ul for ul, _ in pairs) / volume_l if volume_l else None


def advise(
    settings: Settings,
    lab: Lab,
    now: int,
    dosed_ml_m3: float | None = None,
    ratio_changed: int | None = None,
) -> Advice:
    """`dosed_ml_m3` is the dose before the last visit; `ratio_changed` is a Unix time."""
    if "carbon" not in settings:
        raise BadInput("this rig doses no carbon: its file has no [carbon] section")
    ahead = [time for found in lab.values() for time, _ in found if time > now + DAY_S]
    reasons = [f"Left out results dated in the future, first {_day(min(ahead))}."] if ahead else []
    lab = until(lab, now)
    if not (influent := lab.get(("influent", "no3_n"))):
        raise BadInput(
            "the database has no nitrate of the influent; import a lab sheet, with "
            "`import --point` if its sampling points have other names"
            + "".join(f". {r}" for r in reasons)
        )
    sampled = max(time for time, _ in influent)
    nitrate = min(500.0, max(0.0, round(_on_day(influent, sampled) or 0.0, 2)))
    reasons.append(f"The influent had {nitrate:g} mg N/L of nitrate on {_day(sampled)}.")
    if now - sampled > RECENT_S:
        reasons.append(f"That is {(now - sampled) // DAY_S} days ago: take a new sample.")
    ratio, visit = setting(settings, "carbon", "cod_n_ratio"), last_visit(lab)
    then = _on_day(influent, visit) if visit else None
    if visit is None or sampled - visit > RECENT_S:
        reasons.append("No recent effluent result: the ratio stays. Have nitrite and COD measured.")
    elif ratio_changed and visit < ratio_changed + SETTLING_S:
        reasons.append(
            f"The ratio was changed on {_day(ratio_changed)}, too late for the effluent of "
            f"{_day(visit)} to show it: it stays. Sample two days or more after a change."
        )
    elif (nitrate if then is None else then) < NITRATE_LEFT_MG_L:
        reasons.append("So little nitrate says nothing about the ratio: it stays.")
    else:
        effluent = _effluent(lab, visit, reasons)
        ratio = _ratio(settings, effluent, then or nitrate, dosed_ml_m3, reasons)
    if settings["carbon"]["mode"] != "load":
        reasons.append('Neither value acts until carbon.mode is "load".')
    else:
        reasons.append(_new_dose(settings, nitrate, ratio))
    return Advice(nitrate, ratio, reasons)


def _load(settings: Settings, nitrate: float) -> float:
    """What the ratio is multiplied by: the nitrate, and the oxygen that takes carbon too."""
    return nitrate + NITRATE_PER_OXYGEN * setting(settings, "water", "oxygen_mg_l")


def _new_dose(settings: Settings, nitrate: float, ratio: float) -> str:
    old_ratio = setting(settings, "carbon", "cod_n_ratio")
    old = round(old_ratio * _load(settings, setting(settings, "water", "nitrate_mg_l")))
    new = round(ratio * _load(settings, nitrate))
    if new == old:
        return f"The dose stays at {new} mg COD/L."
    text = f"The dose {'rises' if new > old else 'falls'} from {old} to {new} mg COD/L"
    if (new - old) * (ratio - old_ratio) < 0:
        way, amount = ("rises", "less") if ratio > old_ratio else ("falls", "more")
        text += f": the ratio {way}, but it multiplies {amount} nitrate"
    return text + ". Slow flow needs a higher ratio, so sample again when the flow changes."


def _day(time: int) -> str:
    return f"{format_minute(time)} UTC".removesuffix(" 00:00 UTC")


def _on_day(results: Sequence[tuple[int, float]], time: int) -> float | None:
    values = [value for when, value in results if abs(when - time) < DAY_S // 2]
    return fmean(values) if values else None


def _effluent(lab: Lab, visit: int, reasons: list[str]) -> _Effluent:
    def at(point: str, name: str) -> float | None:
        return _on_day(lab.get((point, name), ()), visit)

    surplus = None
    for name, to_cod in (("total_c", COD_PER_CARBON), ("cod", 1.0)):
        before, after = at("influent", name), at("effluent", name)
        if before is None and (earlier := lab.get(("influent", name))):
            before = min(earlier, key=lambda result: abs(result[0] - visit))[1]
        # Drainage has little COD of its own, but much carbonate.
        if after is not None and (before is not None or name == "cod"):
            surplus = max(0.0, after - (before or 0)) * to_cod
    effluent = _Effluent(at("effluent", "no3_n"), at("effluent", "no2_n"), surplus)
    parts = zip(vars(effluent).values(), ("nitrate-N", "nitrite-N", "surplus COD"), strict=True)
    found = [f"{value:.3g} mg/L of {name}" for value, name in parts if value is not None]
    reasons.append(f"On {_day(visit)} the effluent had {', '.join(found) or 'no usable result'}.")
    return effluent


def _ratio(
    settings: Settings,
    effluent: _Effluent,
    nitrate: float,
    dosed_ml_m3: float | None,
    reasons: list[str],
) -> float:
    ratio = setting(settings, "carbon", "cod_n_ratio")
    load = _load(settings, nitrate)
    source = "The journal shows"
    if dosed_ml_m3 is None:
        water = throughput(settings)
        dosed_ml_m3 = dose_ml_m3(settings, "carbon", water) if water else 0.0
        source = "No batches are logged for those days. The rig file gives"
    dosed = dosed_ml_m3 * setting(settings, "carbon", "stock_g_cod_l") / 1000
    reasons.append(f"{source} a dose of {dosed:.0f} mg COD/L, a true ratio of {dosed / load:.1f}.")
    needed = _needed_cod(effluent, dosed, load, reasons)
    if needed is None:
        return ratio
    if effluent.incomplete and dosed <= needed <= ratio * load:
        reasons.append(
            "The set ratio would have been enough: it stays. If the nitrate setting was right, "
            "check the pump, the drum and the daily cap."
        )
        return ratio
    stepped = min(max(needed / load, ratio * (1 - MAX_STEP)), ratio * (1 + MAX_STEP))
    advised = round(min(max(stepped, MIN_RATIO), max(MAX_RATIO, ratio)), 1)
    if abs(advised - needed / load) > 0.1:
        reasons.append(
            f"That calls for {needed / load:.1f}. A step is at most {MAX_STEP:.0%}, and stays "
            f"within {MIN_RATIO:g} to {MAX_RATIO:g}: sample again in a week."
        )
    return advised


def _needed_cod(effluent: _Effluent, dosed: float, load: float, reasons: list[str]) -> float | None:
    """The dose that would have been right, in mg/L; None if the results do not tell."""
    surplus = effluent.surplus_cod
    margin = (ENOUGH_COD_MG_L + SURPLUS_COD_MG_L) / 2
    if effluent.incomplete and surplus is not None and surplus >= ENOUGH_COD_MG_L:
        reasons.append(
            "Nitrogen is left although carbon is too, so more carbon will not help: "
            "look at the mixing, the phosphorus, the cold and the flow."
        )
    if surplus is not None and surplus > SURPLUS_COD_MG_L:
        reasons.append(f"The surplus goes to the stream. About {margin:.0f} mg/L is enough.")
        return max(0.0, dosed - surplus + margin)
    if effluent.incomplete and (dosed < 8 * load if surplus is None else surplus < ENOUGH_COD_MG_L):
        reasons.append(
            f"Carbon {'may be' if surplus is None else 'is'} short. "
            f"Each mg of nitrate-N that is left takes {DESIGN_COD_PER_NITRATE:g} mg more."
        )
        return dosed + DESIGN_COD_PER_NITRATE * effluent.left
    if surplus is None:
        reasons.append("Without COD in the effluent, a surplus cannot be seen: the ratio stays.")
    elif effluent.nitrate is None:
        reasons.append("Without nitrate in the effluent, a lack cannot be seen: the ratio stays.")
    elif not effluent.incomplete:
        reasons.append("The nitrate is gone and little carbon is left, so that dose was right.")
        return dosed
    return None
