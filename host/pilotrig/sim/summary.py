"""The figures of simulated seasons as a table of text, one column for each."""

from pilotrig.sim.figures import Figures
from pilotrig.text_table import format_table

# key -> (name, unit, decimals, whether a row of zeros is left out). {} is the currency.
ROWS = {
    "days": ("Length", "d", 1, False),
    "inflow_m3": ("Water arrived", "m³", 1, False),
    "treated_m3": ("  treated", "m³", 1, False),
    "bypassed_m3": ("  bypassed", "m³", 1, False),
    "overflow_m3": ("Tank overflow", "m³", 1, False),
    "cycles": ("Batches", "", 0, True),
    "n_in_kg": ("Nitrogen fed", "kg", 2, False),
    "n_removed_kg": ("Nitrogen removed", "kg", 2, False),
    "n_removed_pct": ("  of that fed", "%", 1, False),
    "effluent_nh4_n_mg_l": ("Effluent ammonium-N", "mg/L", 2, True),
    "effluent_no3_n_mg_l": ("Effluent nitrate-N", "mg/L", 2, False),
    "effluent_no2_n_mg_l": ("Effluent nitrite-N", "mg/L", 2, False),
    "effluent_cod_mg_l": ("Effluent COD", "mg/L", 1, False),
    "carbon_l": ("Carbon dosed", "L", 1, True),
    "cod_per_n_removed": ("  COD per N removed", "kg/kg", 1, True),
    "surplus_cod_kg": ("Surplus COD", "kg", 1, True),
    "air_nm3": ("Air", "Nm³", 0, True),
    "energy_kwh": ("Energy", "kWh", 0, True),
    "consumables_cost": ("Cost of stock and energy", "{}", 0, True),
    "running_cost": ("Running cost", "{} a year", 0, True),
    "cost_per_kg_n": ("Cost per kg N removed", "{}", 2, True),
}
# Shown, ahead of the air, where a plant has suspended sludge.
SLUDGE_ROWS = {
    "p_removed_kg": ("Phosphorus removed", "kg", 3, False),
    "p_removed_pct": ("  of that fed", "%", 1, False),
    "effluent_po4_p_mg_l": ("Effluent phosphate-P", "mg/L", 2, False),
    "effluent_solids_mg_l": ("Effluent solids", "mg/L", 0, False),
    "wasted_solids_kg": ("Sludge wasted, dry", "kg", 2, True),
    "sludge_age_d": ("Sludge age", "d", 1, False),
}


def table(seasons: dict[str, Figures]) -> str:
    currency = " or ".join(sorted({season["currency"] for season in seasons.values()}))
    rows = [["", "", *seasons]]
    shown = list(ROWS.items())
    if any("sludge_age_d" in season for season in seasons.values()):
        air = list(ROWS).index("air_nm3")
        shown[air:air] = SLUDGE_ROWS.items()
    for key, (name, unit, decimals, optional) in shown:
        values = [season.get(key) for season in seasons.values()]
        if any(values) or not optional:
            cells = [_cell(season, key, decimals) for season in seasons.values()]
            rows.append([name, unit.format(currency), *cells])
    lines = [format_table(rows, "<<>")]
    if any("ranges" in season for season in seasons.values()):
        lines.append("In brackets: the least and the most, over the fitted constants' ranges.")
    for label, season in seasons.items():
        alarms = [f"{name} (day {day:.1f})" for name, day in season["alarms"].items()]
        if alarms:
            lines.append(f"Alarms of {label}, as they first rose: {', '.join(alarms)}")
    return "\n".join([f"Simulated. Inflow: {inflows(seasons)}", *lines])


def _cell(season: Figures, key: str, decimals: int) -> str:
    if season.get(key) is None:
        return "-"
    ends = season.get("ranges", {}).get(key, [season[key]] * 2)
    value, low, high = (f"{number:z,.{decimals}f}" for number in (season[key], *ends))
    return value if low == high else f"{value} ({low} to {high})"


def inflows(seasons: dict[str, Figures]) -> str:
    return "; ".join(dict.fromkeys(season["inflow"] for season in seasons.values()))
