"""The page that sets simulated seasons side by side."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from pilotrig.web import words
from pilotrig.web.page import render_alone
from pilotrig.web.plots import COLOURS, Plot, plain

# key -> (name, unit, whether it is plotted). {} stands for the currency.
FIGURES = {
    "days": ("Length", "d", False),
    "treated_m3": ("Treated", "m³", False),
    "bypassed_m3": ("Bypassed", "m³", False),
    "n_in_kg": ("Nitrogen fed", "kg", False),
    "n_removed_kg": ("Nitrogen removed", "kg", True),
    "effluent_no3_n_mg_l": ("Effluent nitrate-N", "mg/L", False),
    "effluent_nh4_n_mg_l": ("Effluent ammonium-N", "mg/L", False),
    "effluent_no2_n_mg_l": ("Effluent nitrite-N", "mg/L", True),
    "effluent_cod_mg_l": ("Effluent COD", "mg/L", False),
    "p_removed_kg": ("Phosphorus removed", "kg", True),
    "sludge_age_d": ("Sludge age", "d", False),
    "carbon_l": ("Carbon dosed", "L", True),
    "surplus_cod_kg": ("Surplus COD", "kg", True),
    "energy_kwh": ("Energy", "kWh", True),
    "running_cost": ("Running cost", "{} a year", False),
    "cost_per_kg_n": ("Cost per kg N removed", "{}", True),
}


def comparison_page(seasons: Mapping[str, Mapping[str, Any]], inflow: str) -> str:
    """`seasons` holds the figures of `simulate --json` under each rig file's label."""
    currencies = {season.get("currency") or "" for season in seasons.values()} - {""}
    currency = " or ".join(sorted(currencies))
    rows, plots = [], []
    for key, (name, unit, plotted) in FIGURES.items():
        values = {label: season.get(key) for label, season in seasons.items()}
        if any(value is not None for value in values.values()):
            ends = [season.get("ranges", {}).get(key) for season in seasons.values()]
            rows.append(
                (name, unit.format(currency), list(map(_cell, values.values(), ends, strict=False)))
            )
            if plotted:
                plots.append(bar_plot(name, unit.format(currency), values, ends))
    return render_alone("comparison.html", labels=seasons, rows=rows, plots=plots, inflow=inflow)


def _cell(value: float | None, ends: Sequence[float] | None) -> str:
    shown, low, high = map(words.figure, (value, *(ends or (value, value))))
    return shown if low == high else f"{shown} ({low} to {high})"


def bar_plot(
    title: str, unit: str, values: Mapping[str, float | None], ranges: list[Sequence[float] | None]
) -> Plot:
    pairs = list(zip(values.values(), ranges, strict=True))
    whiskers = {
        "array": [ends and ends[1] - (value or 0) for value, ends in pairs],
        "arrayminus": [ends and (value or 0) - ends[0] for value, ends in pairs],
        "visible": any(ranges),
    }
    bars = {
        "error_x": whiskers,
        "insidetextanchor": "start" if any(ranges) else "end",
        "type": "bar",
        "orientation": "h",
        "x": list(values.values()),
        "y": [plain(label) for label in values],
        "text": [words.figure(value) for value in values.values()],
        "marker": {"color": [colour for colour, _ in zip(cycle(COLOURS), values)]},
        "hoverinfo": "y+text",
    }
    axes = {
        "xaxis": {"showgrid": True, "rangemode": "tozero"},
        "yaxis": {"type": "category", "autorange": "reversed", "ticklabelstandoff": 6},
    }
    return Plot(title, unit, traces=[bars], layout={"showlegend": False, "bargap": 0.35, **axes})
