"""The pages of `fit` and `frontier`: each is one HTML file that works offline."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pilotrig.fitting import wording
from pilotrig.fitting.frontier import DOSINGS, Frontier, Point
from pilotrig.web import words
from pilotrig.web.page import render_alone
from pilotrig.web.plots import BLUE, COLOURS, GREY, ORANGE, RED, Plot

if TYPE_CHECKING:  # it needs SciPy, which the frontier does not
    from pilotrig.fitting.fitting import Comparison, Fit

BAND_OPACITY = "26"  # in hexadecimal, after a colour
MAX_COD_MG_L = 15


def fit_page(fit: Fit) -> str:
    return render_alone(
        "model.html",
        title=f"The model fitted to {fit.rig}",
        simulated=fit.simulated,
        lead=wording.fit_lead(fit),
        notes=[*fit.untold.values(), *fit.notes],
        tables=[wording.constants_rows(fit), wording.errors_rows(fit)],
        plots=[_beside(each, fit.days) for each in fit.comparisons],
    )


def _beside(each: Comparison, days: range) -> Plot:
    series = each.measured
    plot = Plot(f"{words.parameter(series.parameter)}, {series.point}, by {series.by}", "mg/L")
    plot.add_steps("Model", dict(zip(days, each.modelled.tolist(), strict=True)), BLUE, "line")
    results = list(zip(series.days, series.mg_l.tolist(), each.left_out, strict=True))
    for name, style, wanted in (("Measured", "dots", False), ("Left out to test", "rings", True)):
        chosen = {day: mg_l for day, mg_l, left_out in results if left_out == wanted}
        plot.add_steps(name, chosen, ORANGE, style)
    return plot


def frontier_page(found: Frontier) -> str:
    removal = Plot("Nitrogen removed against carbon used", "%", x_title="Carbon, kg COD")
    left = Plot("COD left in the effluent", "mg/L", x_title="Nitrogen removed, %")
    cost = Plot("Carbon per nitrogen removed", "kg COD per kg N", x_title="Nitrogen removed, %")
    for dosing, colour in zip(DOSINGS, COLOURS, strict=False):
        points = [point for point in found.points if point.dosing == dosing]
        _band(removal, points, "cod_dosed_kg", "n_removed_pct", colour)
        _band(left, points, "n_removed_pct", "effluent_cod_mg_l", colour)
        _band(cost, points, "n_removed_pct", "cod_per_n_removed", colour)
    bounds, n_in_kg = found.bounds, found.points[0].value["n_in_kg"]
    shares = (min(point.worst["n_removed_pct"] for point in found.points), 100)
    oxygen_kg = bounds["cod_for_inflow_oxygen_kg"] + bounds["cod_for_air_oxygen_kg"]
    least_kg = [oxygen_kg + bounds["cod_per_n"] * n_in_kg * pct / 100 for pct in shares]
    removal.add("Stoichiometry", least_kg, shares, GREY, "line")
    removal.level("The tank, with carbon to spare", bounds["most_removed_pct"], RED)
    removal.from_zero = False
    left.level(f"{MAX_COD_MG_L} mg/L", MAX_COD_MG_L, GREY)
    return render_alone(
        "model.html",
        title="The carbon frontier",
        simulated=True,
        lead=wording.frontier_lead(found),
        notes=[wording.bounds(found)],
        tables=[wording.frontier_rows(found)],
        plots=[removal, cost, left],
    )


def _band(plot: Plot, points: list[Point], x: str, y: str, colour: str) -> None:
    """From the curve to each end. A trim adapts the dose, so both ends may lie on one side."""
    middle = [point.value for point in points]
    for end in ([point.worst for point in points], [point.best for point in points]):
        outline = middle + end[::-1]
        plot.traces.append(
            {
                "x": [season[x] for season in outline],
                "y": [season[y] for season in outline],
                "mode": "none",
                "fill": "toself",
                "fillcolor": colour + BAND_OPACITY,
                "hoverinfo": "skip",
                "showlegend": False,
            }
        )
    plot.add(points[0].dosing, (s[x] for s in middle), (s[y] for s in middle), colour, "joined")
