"""Several reports' main figures in one table: a rig's seasons, or several rigs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pilotrig.analysis.loads import Removal
from pilotrig.analysis.season import SeasonFigures
from pilotrig.time_formats import format_day
from pilotrig.web import words

_UNKNOWN = Removal(None, None, None, None, None, 0, None, None)


class Figure(NamedTuple):
    name: str
    unit: str  # {} stands for the currency
    of: Callable[[SeasonFigures], float | None]
    plotted: bool = False
    decimals: int | None = None


class ComparisonRow(NamedTuple):
    name: str
    unit: str
    cells: list[str]
    plotted: list[float | None]  # empty for a row with no plot


def _removal(season: SeasonFigures) -> Removal:
    return season.removal.get(season.target, _UNKNOWN)


def _water_c(season: SeasonFigures) -> float | None:
    known = [(m.temp_c, m.treated_m3) for m in season.months if m.temp_c is not None]
    volume_m3 = sum(m3 for _, m3 in known)
    return sum(temp_c * m3 for temp_c, m3 in known) / volume_m3 if volume_m3 else None


FIGURES = (
    Figure("Length", "d", lambda s: s.days),
    Figure("Treated", "m³", lambda s: s.treated_m3, True),
    Figure("Mean flow", "m³/d", lambda s: s.flow_m3_d.mean if s.flow_m3_d else None),
    Figure("Water temperature", "°C", _water_c, decimals=1),
    Figure("Nitrogen fed", "kg", lambda s: _removal(s).in_kg),
    Figure("Nitrogen removed", "kg", lambda s: s.n_removed_kg, True),
    Figure("Removal by load", "%", lambda s: _removal(s).by_load_pct, True, 0),
    Figure("Water that the loads cover", "%", lambda s: _removal(s).covered_pct, decimals=0),
    Figure("Rate", "g/m²·d", lambda s: s.rate.g_m2_d.mean if s.rate else None),
    Figure("Phosphorus removed", "kg", lambda s: s.p_removed_kg, True),
    Figure("Sludge age", "d", lambda s: s.sludge_age_d, decimals=1),
    Figure("Carbon dosed", "L", lambda s: s.stock_l.get("carbon"), True),
    Figure(
        "COD per N removed", "kg/kg", lambda s: s.carbon.cod_per_n_removed if s.carbon else None
    ),
    Figure("Energy", "kWh", lambda s: s.energy_kwh, True),
    Figure("Cost per kg N", "{}", lambda s: s.costs.per_kg_n, True),
    Figure("Uptime", "%", lambda s: s.operation.uptime_pct, decimals=1),
)


def rows(seasons: Sequence[SeasonFigures]) -> list[ComparisonRow]:
    """A figure that none of them has is left out."""
    currency = " or ".join(dict.fromkeys(season.costs.currency for season in seasons))
    found = [
        ComparisonRow("First day", "", [format_day(season.first) for season in seasons], []),
        ComparisonRow("Last day", "", [format_day(season.last) for season in seasons], []),
    ]
    if len({season.target for season in seasons}) > 1:
        found.append(
            ComparisonRow(
                "Counted as nitrogen", "", [words.parameter(s.target) for s in seasons], []
            )
        )
    for name, unit, of, plotted, decimals in FIGURES:
        values = [of(season) for season in seasons]
        if any(value is not None for value in values):
            cells = [words.figure(value, decimals) for value in values]
            found.append(ComparisonRow(name, unit.format(currency), cells, values * plotted))
    return found
