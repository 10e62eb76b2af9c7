"""A fit and a frontier in words and rows, for the terminal and for their pages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pilotrig.fitting.frontier import Frontier, Point
from pilotrig.text_table import Rows

if TYPE_CHECKING:  # it needs SciPy, which the frontier does not
    from pilotrig.fitting.fitting import Fit


def fit_lead(fit: Fit) -> str:
    kind = "simulated season" if fit.simulated else "season"
    return f"Fitted to the {kind} of {fit.rig}, from {' to '.join(fit.period)}."


def constants_rows(fit: Fit) -> Rows:
    return [["Constant", "Value", "95 % range"]] + [
        [name, f"{found.value:g}", f"{found.low:g} to {found.high:g}"]
        for name, found in fit.constants.items()
    ]


def errors_rows(fit: Fit) -> Rows:
    rows = [["Typical error, mg/L", "Days", "All weeks", "Weeks left out", "A plain mean on those"]]
    for each in fit.comparisons:
        series, errors = each.measured, (each.error, each.left_out_error, each.guess_error)
        name = f"{series.parameter}, {series.point}, by {series.by}"
        cells = ("-" if error is None else f"{error:.2f}" for error in errors)
        rows.append([name, str(len(series.days)), *cells])
    return rows


def frontier_lead(found: Frontier) -> str:
    ranges = " and ".join(f"{name} {a:g} to {b:g}" for name, (a, b) in found.ranges.items())
    origin = "the rig file's fit" if found.fitted else "what fits the field season equally well"
    return f"Simulated. Inflow: {found.inflow}. The ranges are over {origin}: {ranges}."


def frontier_rows(found: Frontier) -> Rows:
    def cell(point: Point, key: str, decimals: int) -> str:
        low, _, high = sorted((point.worst[key], point.value[key], point.best[key]))
        return f"{point.value[key]:.{decimals}f} ({low:.{decimals}f} to {high:.{decimals}f})"

    return [["Dose", "N removed, %", "kg COD per kg N", "COD left, mg/L"]] + [
        [
            f"{point.dosing}, {point.key} {point.setting:g}",
            cell(point, "n_removed_pct", 0),
            cell(point, "cod_per_n_removed", 1),
            cell(point, "effluent_cod_mg_l", 0),
        ]
        for point in found.points
    ]


def bounds(found: Frontier) -> str:
    return (
        "With carbon to spare, this tank and its mixing remove {most_removed_pct:.0f} %. At "
        "{aim_pct} %, no dose can be under {least_cod_per_n:.1f} kg COD per kg N, even with none "
        "left over. The nitrate takes {cod_per_n:.1f}, the inflow's oxygen brings that to "
        "{least_cod_per_n_without_air:.1f}, and the mixing air takes the rest."
    ).format(**found.bounds)
