"""What a rig with suspended sludge is judged by: the age of its sludge, and its phosphorus."""

import re

from pilotrig.analysis.history import ByDay
from pilotrig.analysis.inflow import DAY_S
from pilotrig.analysis.loads import Removal, Water
from pilotrig.analysis.site import WASTE, site_of

_TOTAL_P = re.compile(r"tp|tot(al|aal)?\W*(p|phosphorus)|(p|phosphorus)\W*(tot|total|ges)", re.I)


def is_total_p(name: str, unit: str) -> bool:
    """An import keeps total phosphorus under the name that the lab gave it."""
    in_mg_l = unit.lower().replace(" ", "") in ("mg/l", "mgp/l")
    return in_mg_l and bool(_TOTAL_P.fullmatch(name))


def phosphorus_removal(water: Water) -> dict[str, Removal]:
    """Of each form that was measured in and out. Total phosphorus comes first."""
    found = {form: water.removal(form) for form in ("total_p", "po4_p")}
    return {form: r for form, r in found.items() if r and r.by_concentration_pct is not None}


def wasted_l_d(water: Water) -> ByDay:
    ml_d = water.per_day(water.history.totals.get(WASTE + "_ml", {}))
    return {day: ml / 1000 for day, ml in ml_d.items()}


def wasted_m3(water: Water) -> float | None:
    ml = water.history.total(WASTE + "_ml")
    return None if ml is None else ml / 1e6


def sludge_age_d(water: Water) -> float | None:
    """The tanks' volume over the mixed liquor wasted in a day, which takes no solids analysis."""
    volume_m3 = site_of(water.history.settings).volume_m3
    litres = sum(water.history.totals.get(WASTE + "_ml", {}).values()) / 1000
    days = sum(water.history.spanned_s.values()) / DAY_S
    return 1000 * volume_m3 * days / litres if volume_m3 and litres else None
