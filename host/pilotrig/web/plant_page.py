"""The page of `design plant`, which sets its cases side by side."""

from pilotrig.sizing.designtext import side_by_side
from pilotrig.sizing.plant_costs import LAYOUTS, UNTREATED, Case
from pilotrig.sizing.plant_study import Study
from pilotrig.web.page import render_alone
from pilotrig.web.plots import COLOURS, Plot

# title, unit, and the figures that add up to each bar
BARS = (
    ("Cost of energy and methanol", "a year", ("cost_per_year",)),
    ("Energy", "kWh/d", ("energy_kwh_d",)),
    ("Tanks of the main stream", "m³", ("aerated_m3", "anoxic_m3")),
    ("Nitrogen removed", "%", ("n_removed_pct",)),
    ("Sludge", "kg/d", ("solids_kg_d", "methanol_solids_kg_d")),
    ("Methanol", "kg/d", ("methanol_kg_d",)),
)


def plant_page(study: Study) -> str:
    groups = study.groups
    plots = [_bars(groups, *each) for each in BARS] + _greenhouse_gas(study, groups)
    tables = [side_by_side(rows) for rows in study.tables]
    errors = [["The study's errors"], *([error] for error in study.study_errors)]
    return render_alone(
        "model.html",
        title="A whole plant, case by case",
        simulated=False,
        lead=f"Calculated at steady state. {study.lead}",
        notes=study.notes,
        tables=[*tables, errors],
        plots=plots,
    )


def _bars(groups: list[list[Case]], title: str, unit: str, keys: tuple[str, ...]) -> Plot:
    order = {"type": "category", "categoryorder": "array", "categoryarray": LAYOUTS}
    plot = Plot(title, unit, layout={"xaxis": order, "bargap": 0.3})
    for cases, colour in zip(groups, COLOURS, strict=False):
        route = cases[0].side_stream
        name = "Liquor untreated" if route == UNTREATED else f"Side stream through {route}"
        sums = (sum(getattr(case, key) or 0 for key in keys) for case in cases)
        plot.add(name, (case.layout for case in cases), sums, colour, "bars")
    return plot


def _greenhouse_gas(study: Study, groups: list[list[Case]]) -> list[Plot]:
    """N2O gets a plot of its own, since its range dwarfs what the cases differ by."""
    keys = tuple(f"{part}_co2e_t_year" for part in ("electricity", "methanol", "methane"))
    unit, first = "t CO₂e a year", study.cases[0]
    without = _bars(groups, "Greenhouse gas without N₂O", unit, keys)
    whole = _bars(groups, "Greenhouse gas with N₂O", unit, (*keys, "n2o_low_co2e_t_year"))
    reach = first.n2o_high_co2e_t_year - first.n2o_low_co2e_t_year
    for trace in whole.traces:
        trace["error_y"] = {"type": "constant", "value": reach, "valueminus": 0, "thickness": 1}
    whole.note = "Each line reaches the high end."
    if study.factors.grid_kg_kwh is None:
        without.note = "Electricity is not counted."
        whole.note += " " + without.note
    return [without, whole]
