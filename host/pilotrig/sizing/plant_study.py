"""`design plant`: the cases to compare, what to beware of in them, and their source's errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from pilotrig.errors import BadInput, Option
from pilotrig.sizing import plant_costs as costs
from pilotrig.sizing import plant_design as design
from pilotrig.sizing.plant_costs import Case, SideCase
from pilotrig.sizing.plant_inputs import Factors, PlantInputs

DEFAULT_RECYCLE = 4  # times the flow, at most
STUDY_ERRORS = (
    f"Its field factor is {costs.FIELD_FACTOR} for a plant that nitrifies, but "
    f"{costs.STUDYS_OTHER_FIELD_FACTOR} once that plant has a side stream, and for BOD only.",
    "It takes the side stream's blower power from the oxygen needed, with no field factor.",
    "It credits oxygen to denitrification on methanol, which saves none.",
    "It adds the side stream's kWh of mixing as money, and gives the anammox tank no mixing.",
    "It sizes the anammox tank for one doubling time, at which anammox would wash out.",
    "It grows nitrifiers on all the nitrogen fed, and not on what they oxidise.",
    "It counts no nitrogen as removed with the sludge of a plant for BOD only.",
)


@dataclass(frozen=True)
class Study:
    plant: PlantInputs
    factors: Factors
    cases: list[Case]
    side_streams: list[SideCase]
    notes: list[str]
    study_errors: tuple[str, ...] = STUDY_ERRORS

    @property
    def groups(self) -> list[list[Case]]:
        """The cases without side-stream treatment, and those with it."""
        return [list(cases) for _, cases in groupby(self.cases, lambda case: case.side_stream)]

    @property
    def tables(self) -> list[Sequence[Case | SideCase]]:
        return [*self.groups, self.side_streams] if self.side_streams else [*self.groups]

    @property
    def lead(self) -> str:
        plant = self.plant
        return (
            f"{plant.flow_m3_d:,.10g} m³/d of sewage with {plant.tkn_mg_l:g} mg N/L at "
            f"{plant.temp_c:g} °C, and {plant.liquor_m3_d:,.10g} m³/d of digester liquor. "
            f"The study's errors are {'repeated' if plant.as_published else 'corrected'}."
        )


def study(plant: PlantInputs, factors: Factors, route: str) -> Study:
    """Each layout without side-stream treatment and with this route's, and every route alone."""
    if factors.n2o_low_pct > factors.n2o_high_pct:
        raise BadInput(Option("n2o_low_pct"), " is above ", Option("n2o_high_pct"), "; give both")
    routes = [costs.UNTREATED, route] if plant.liquor_m3_d else [costs.UNTREATED]
    cases = [case for each in routes for case in costs.cases(plant, factors, each)]
    sides = [costs.side_case(plant, factors, each) for each in design.ROUTES if plant.liquor_m3_d]
    notes = _process_notes(plant, cases, len(routes))
    if (saved := saving_per_year(plant, factors, route)) is not None:
        note = f"Beside the plain pre-anoxic plant, the side stream {_gain(saved)}."
        other = saving_per_year(replace(plant, as_published=not plant.as_published), factors, route)
        if other is not None:
            how = "corrected" if plant.as_published else "repeated (--as-published)"
            note += f" With the study's errors {how}, it {_gain(other)}."
        notes.append(note)
    if factors.grid_kg_kwh is None:
        notes.append("For the greenhouse gas of electricity, and the totals, give --grid-kg-kwh.")
    notes.append(
        f"N₂O is {factors.n2o_low_pct:g} to {factors.n2o_high_pct:g} % of the sewage's nitrogen in "
        "every case, since this calculation cannot tell which makes more."
    )
    return Study(plant, factors, cases, sides, notes)


def saving_per_year(plant: PlantInputs, factors: Factors, route: str) -> float | None:
    """What treating the liquor saves a pre-anoxic plant. None if there is no such pair."""
    found = [
        case.cost_per_year
        for each in (costs.UNTREATED, route)
        for case in costs.cases(plant, factors, each)
        if case.layout == costs.PRE_ANOXIC
    ]
    return found[0] - found[1] if len(found) == 2 and plant.liquor_m3_d else None


def _gain(saved: float) -> str:
    return f"saves {saved:,.0f} a year" if saved >= 0 else f"costs {-saved:,.0f} a year more"


def _process_notes(plant: PlantInputs, cases: list[Case], routes: int) -> list[str]:
    notes = []
    pre_anoxic = [case for case in cases if case.layout == costs.PRE_ANOXIC]
    if len(pre_anoxic) < routes:
        notes.append(
            f"A pre-anoxic case is left out: the sewage has under {design.MIN_COD_PER_NITRATE} g "
            "of degradable COD for each g of nitrate-N to remove."
        )
    if any(case.recycle_ratio > DEFAULT_RECYCLE for case in pre_anoxic):
        notes.append(
            f"A nitrate recycle above {DEFAULT_RECYCLE} times the flow is unusual. Neither its "
            "pumping nor the oxygen that it carries is counted."
        )
    if plant.bod_sludge_age_d > (least_d := design.washout_age_d(plant, plant.mixed_tkn_mg_l)):
        notes.append(
            f"Nitrifiers can grow from a sludge age of {least_d:.2g} d, so the plant for BOD only "
            "may nitrify, and take more oxygen than is shown."
        )
    return notes
