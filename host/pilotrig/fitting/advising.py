"""`advise` on a fitted rig file: the model's answer takes the place of the rules of thumb."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from pilotrig.analysis.advice import MIN_RATIO, NITRITE_MG_L, Advice
from pilotrig.analysis.inflow import DAY_S
from pilotrig.analysis.site import setting
from pilotrig.errors import BadInput, Option
from pilotrig.fitting.steady import MIXING, DesignCase, LeastCarbon, Outcome, least_carbon
from pilotrig.fitting.variants import OnDone
from pilotrig.rigfile.rigfile import RigFile
from pilotrig.store import read
from pilotrig.store.database import Database
from pilotrig.store.rigs import StoredRig
from pilotrig.web.reading import read_history

FLOW_DAYS, TEMPERATURE_DAYS = 7, 21


@dataclass(frozen=True)
class Modelled:
    advice: Advice
    mixing: dict[str, float]  # dotted keys to set
    figures: dict[str, Any]  # for --json


def recent_water(database: Database, rig: StoredRig) -> tuple[float | None, float | None]:
    """The flow of the log's last week in m³/d, and its latest temperature."""
    last = read.latest_time(database, rig.id)
    if last is None:
        return None, None
    history = read_history(database, rig, rig.settings, last - TEMPERATURE_DAYS * DAY_S)
    days = sorted(history.spanned_s)[-FLOW_DAYS:]
    litres = sum(history.totals["treated_l"].get(day, 0) for day in days)
    seconds = sum(history.spanned_s[day] for day in days)
    temperatures = [
        max(series.means().items())
        for (point, what), series in (*history.lab.items(), *history.probes.items())
        if what == "temperature" and point in ("influent", "tank", "tank1", "effluent")
    ]
    flow_m3_d = round(litres / 1000 * DAY_S / seconds, 2) if litres else None
    return flow_m3_d, round(max(temperatures)[1], 1) if temperatures else None


def advise_by_model(
    described: RigFile, by_rule: Advice, flow: float | None, temp_c: float | None, on_done: OnDone
) -> Modelled:
    if flow is None:
        raise BadInput("the log shows no flow in its last week; give ", Option("flow_m3_d"))
    if temp_c is None:
        raise BadInput("the database has no recent water temperature; give ", Option("temp_c"))
    limit = setting(described.settings, "site", "nitrate_limit_mg_l")
    found = least_carbon(described, DesignCase(flow, by_rule.nitrate_mg_l, temp_c, limit), on_done)
    chosen, (low, high) = found.chosen, found.ratios
    mixing = {f"{MIXING}.{key}": getattr(chosen, key) for key in ("on_min", "every_min")}
    ratio = {"value": min(found.fitted.cod_n_ratio, high), "low": low, "high": high}
    figures = found.duty._asdict() | {
        "meets_limit": chosen.meets_limit,
        "on_min": chosen.on_min,
        "every_min": chosen.every_min,
        "cod_n_ratio": ratio if chosen.meets_limit else None,
        "tried": [asdict(each) for each in found.tried],
    }
    if chosen.meets_limit:
        reasons = [by_rule.reasons[0], *_reasons(found)]
        if described.settings["carbon"]["mode"] != "load":
            reasons.append('The ratio does not act until carbon.mode is "load".')
        advice = Advice(by_rule.nitrate_mg_l, high, reasons)
    else:
        advice = replace(by_rule, reasons=[*by_rule.reasons, *_reasons(found)])
    return Modelled(advice, {} if chosen.on_min is None else mixing, figures)


def _reasons(found: LeastCarbon) -> list[str]:
    duty, chosen = found.duty, found.chosen
    lines = [
        f"The fitted model was run at {duty.flow_m3_d:g} m³/d and {duty.temp_c:g} °C, to leave at "
        f"most {duty.limit_mg_l:g} mg N/L, of which {NITRITE_MG_L} as nitrite. With its constants "
        "at the worst end of their ranges:",
        *(f"  {_mixing(each):<24}{_result(each)}" for each in found.tried),
    ]
    if not chosen.meets_limit:
        return [
            *lines,
            f"No setting is sure to meet the limit. {_mixing(chosen)} comes closest, and the "
            "ratio follows the lab results alone. It takes less flow, or more carriers.",
        ]
    lines.append(
        f"{_mixing(chosen)} takes the least carbon. The ratio that it needs is "
        f"{found.fitted.cod_n_ratio:g}, within {found.ratios[0]:g} to "
        f"{found.ratios[1]:g}. The highest is advised, so that the limit holds over the whole "
        "range. Ask again when the flow, the nitrate or the temperature changes."
    )
    if found.ratios[1] < MIN_RATIO:
        lines.append(
            f"Under a ratio of {MIN_RATIO:g}, nitrous oxide may build up, which the model "
            "cannot show. Have the effluent's nitrite measured."
        )
    return lines


def _mixing(tried: Outcome) -> str:
    if tried.on_min is None:
        return "The rig's own mixing"
    return f"Mixing {tried.on_min:g} min in {tried.every_min:g}"


def _result(tried: Outcome) -> str:
    left = f"{tried.no3_n_mg_l:.1f} mg/L of nitrate-N and {tried.no2_n_mg_l:.1f} of nitrite-N"
    if not tried.meets_limit:
        return f"leaves {left}, even at ratio {tried.cod_n_ratio:g}"
    return f"needs ratio {tried.cod_n_ratio:g} ({tried.dose_cod_mg_l:.0f} mg COD/L); leaves {left}"
