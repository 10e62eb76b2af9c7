"""The figures of a simulated season, or of any run of its days. All are the plant's true ones."""

from dataclasses import dataclass
from typing import Any

from pilotrig.sim.books import MassBalance
from pilotrig.sim.chemistry import (
    COD,
    NAMES,
    NITROGEN,
    PHOSPHORUS,
    PO4,
    SLOW_COD,
    SOLIDS,
    TEMP,
    analysed,
    content,
)
from pilotrig.sim.plant import Plant
from pilotrig.sim.season import DAY_MS

MG_PER_KG = 1e6
SAMPLED = (*range(COD + 1), PO4, TEMP, SLOW_COD)  # what a lab would find in the water
UNFILTERED = {"total_n": NITROGEN, "total_p": PHOSPHORUS, "solids": SOLIDS}  # with sludge, too

Tally = dict[str, float]  # sums since the start
Figures = dict[str, Any]


def tally(plant: Plant) -> Tally:
    books, totals = plant.books(), plant.totals
    sums = {
        "days": plant.time_ms / DAY_MS,
        "inflow_m3": totals.arrived_l / 1000,
        "treated_m3": totals.in_l / 1000,
        "bypassed_m3": totals.bypassed_l / 1000,
        "overflow_m3": totals.overflowed_l / 1000,
        "n_in_kg": (content(books.entered, NITROGEN) + books.settled_n) / MG_PER_KG,
        "n_out_kg": _out_kg(books, NITROGEN),
        "cod_dosed_kg": books.dosed_cod / MG_PER_KG,
        "surplus_cod_kg": analysed(books.left, "cod") / MG_PER_KG,
        "air_nm3": books.air_nm3,
        "energy_kwh": plant.true_value("energy"),
        "influent/l": books.entered_l,
        "effluent/l": books.left_l,
    }
    for part in SAMPLED:
        sums[f"influent/{NAMES[part]}"] = analysed(books.entered, NAMES[part])
        sums[f"effluent/{NAMES[part]}"] = analysed(books.left, NAMES[part])
    if plant.layout.spec.sludge:
        sums |= _sludge_tally(books)
    sums["dosed_carbon/l"] = 0.0
    for name, litres in totals.dosed_l.items():
        duty = plant.layout.duties.get(name)
        if not duty or duty.does != "waste":
            sums[f"dosed/{name}"] = litres
        if name == "carbon" or (duty and "carbon" in dict(duty.stock_g_l)):
            sums["dosed_carbon/l"] += litres
    return sums


def _out_kg(books: MassBalance, per_gram: dict[int, float]) -> float:
    """What is dissolved in the waste flow is no more removed than what is in the effluent."""
    return (content(books.left, per_gram) + content(books.wasted[:SLOW_COD], per_gram)) / MG_PER_KG


def _sludge_tally(books: MassBalance) -> Tally:
    sums = {
        "p_in_kg": (content(books.entered, PHOSPHORUS) + books.dosed_p) / MG_PER_KG,
        "p_out_kg": _out_kg(books, PHOSPHORUS),
        "n_gas_kg": books.gas_n / MG_PER_KG,
        "wasted_m3": books.wasted_l / 1000,
        "wasted_solids_kg": content(books.wasted, SOLIDS) / MG_PER_KG,
        "solids/kg_d": books.solids_d / MG_PER_KG,
    }
    for name, per_gram in UNFILTERED.items():
        sums[f"influent/{name}"] = content(books.entered, per_gram)
        sums[f"effluent/{name}"] = content(books.left, per_gram)
    return sums


def figures(first: Tally, last: Tally) -> Figures:
    """Concentrations are weighted by flow. A figure is None where nothing flowed to give it."""
    sums = {key: round(value - first.get(key, 0), 8) for key, value in last.items()}
    found: Figures = {key: value for key, value in sums.items() if "/" not in key}
    for point in ("influent", "effluent"):
        for part in SAMPLED:
            key = f"{point}_{NAMES[part]}" + ("" if part == TEMP else "_mg_l")
            found[key] = _ratio(sums[f"{point}/{NAMES[part]}"], sums[f"{point}/l"])
    removed_kg = sums["n_in_kg"] - sums["n_out_kg"]
    nitrate_mg = sums["influent/no3_n"]
    dosed_l = {key[6:]: value for key, value in sums.items() if key.startswith("dosed/")}
    return found | {
        "n_removed_kg": removed_kg,
        "n_removed_pct": _ratio(100 * removed_kg, sums["n_in_kg"]),
        "no3_removed_kg": (nitrate_mg - sums["effluent/no3_n"]) / MG_PER_KG,
        "no3_removed_pct": _ratio(100 * (nitrate_mg - sums["effluent/no3_n"]), nitrate_mg),
        "cod_per_n_removed": _ratio(sums["cod_dosed_kg"], removed_kg),
        "carbon_l": sums["dosed_carbon/l"],
        "dosed_l": dosed_l,
        **(_sludge_figures(sums) if "wasted_m3" in sums else {}),
    }


def _sludge_figures(sums: Tally) -> Figures:
    found = {
        f"{point}_{name}_mg_l": _ratio(sums[f"{point}/{name}"], sums[f"{point}/l"])
        for point in ("influent", "effluent")
        for name in UNFILTERED
    }
    removed_kg = sums["p_in_kg"] - sums["p_out_kg"]
    lost_kg = sums["wasted_solids_kg"] + sums["effluent/solids"] / MG_PER_KG
    return found | {
        "p_removed_kg": removed_kg,
        "p_removed_pct": _ratio(100 * removed_kg, sums["p_in_kg"]),
        "sludge_kg": _ratio(sums["solids/kg_d"], sums["days"]),
        "sludge_age_d": _ratio(sums["solids/kg_d"], lost_kg),
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 1e-9 else None


@dataclass(frozen=True)
class SeasonRun:
    figures: Figures  # the object that `simulate --json` prints
    tallies: list[Tally]  # at the start, and at the end of each day

    def between(self, first_day: int, end_day: int | None = None) -> Figures:
        """From the start of one day to the start of another, or to the end. Days count from 0."""
        return figures(self.tallies[first_day], self.tallies[-1 if end_day is None else end_day])

    @property
    def daily(self) -> list[Figures]:
        return [self.between(day, day + 1) for day in range(len(self.tallies) - 1)]
