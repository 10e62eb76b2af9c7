"""`design plant`: a whole activated sludge plant, in each of its layouts."""

import json
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pilotrig.cli.common import AsJson, number
from pilotrig.errors import require_extra
from pilotrig.sizing.plant_inputs import Factors, PlantInputs


def plant(
    context: typer.Context,
    flow_m3_d: Annotated[float, number("The sewage.", 0.001, 1e7)] = PlantInputs.flow_m3_d,
    tkn_mg_l: Annotated[float, number("Its Kjeldahl nitrogen.", 1, 2000)] = PlantInputs.tkn_mg_l,
    degradable_cod_mg_l: Annotated[
        float, number("What reaches the aeration tank: about 1.6 times its BOD5.", 10, 2e4)
    ] = PlantInputs.degradable_cod_mg_l,
    inert_vss_mg_l: Annotated[
        float, number("Volatile solids that reach it, and do not degrade.", 0, 1e4)
    ] = PlantInputs.inert_vss_mg_l,
    mineral_solids_mg_l: Annotated[
        float, number("Mineral solids that reach it.", 0, 1e4)
    ] = PlantInputs.mineral_solids_mg_l,
    temp_c: Annotated[float, number("The coldest water, in °C.", 0, 35)] = PlantInputs.temp_c,
    liquor_m3_d: Annotated[
        float | None, number("Digester liquor, or 0. [default: 0.69 % of the sewage]", 0, 1e6)
    ] = None,
    liquor_tkn_mg_l: Annotated[
        float, number("Its Kjeldahl nitrogen.", 100, 1e4)
    ] = PlantInputs.liquor_tkn_mg_l,
    side_stream: Annotated[
        Literal["anammox", "nitrite", "nitrate"], typer.Option(help="How the liquor is treated.")
    ] = "anammox",
    side_removal_pct: Annotated[
        float, number("The share of the liquor's nitrogen that this removes.", 10, 95)
    ] = PlantInputs.side_removal_pct,
    effluent_nh4_mg_l: Annotated[
        float, number("Ammonium to leave, as N.", 0.05, 500)
    ] = PlantInputs.effluent_nh4_mg_l,
    effluent_no3_mg_l: Annotated[
        float, number("Nitrate to leave, as N.", 0.1, 500)
    ] = PlantInputs.effluent_no3_mg_l,
    sludge_age_d: Annotated[
        float | None, number("To nitrify. [default: 2.5 times the least]", 0.1, 100)
    ] = None,
    bod_sludge_age_d: Annotated[
        float, number("The sludge age for BOD only.", 0.1, 100)
    ] = PlantInputs.bod_sludge_age_d,
    oxygen_mg_l: Annotated[float, number("Oxygen in the tank.", 0, 8)] = PlantInputs.oxygen_mg_l,
    mlss_mg_l: Annotated[float, number("Solids in the tank.", 200, 2e4)] = PlantInputs.mlss_mg_l,
    return_mg_l: Annotated[
        float, number("In the return sludge.", 200, 5e4)
    ] = PlantInputs.return_mg_l,
    volatile_pct: Annotated[
        float, number("The volatile share of the biomass.", 40, 100)
    ] = PlantInputs.volatile_pct,
    anoxic_h: Annotated[float, number("The pre-anoxic retention.", 0.1, 48)] = PlantInputs.anoxic_h,
    decay_per_d: Annotated[
        float | None, number("Of heterotrophs, at --temp-c. [default: 0.49 at 14 °C]", 0, 2)
    ] = None,
    nitrifier_growth_per_d: Annotated[
        float | None, number("Their highest, at --temp-c. [default: 0.60 at 14 °C]", 0.01, 4)
    ] = None,
    nitrifier_decay_per_d: Annotated[
        float | None, number("At --temp-c. [default: 0.095 at 14 °C]", 0, 1)
    ] = None,
    field_factor: Annotated[
        float | None, number("Standard oxygen, over what the tank needs. [default: 2.188]", 1, 6)
    ] = None,
    transfer_pct: Annotated[
        float, number("Oxygen transfer in clean water; 6.4 for coarse bubbles.", 1, 70)
    ] = Factors.transfer_pct,
    energy_per_kwh: Annotated[
        float, number("The price of a kWh.", 0, 1e5)
    ] = Factors.energy_per_kwh,
    methanol_per_kg: Annotated[
        float, number("The price of a kg of methanol.", 0, 1e5)
    ] = Factors.methanol_per_kg,
    grid_kg_kwh: Annotated[
        float | None, number("Your grid's kg of CO2e per kWh. It has no default.", 0, 2)
    ] = None,
    n2o_low_pct: Annotated[
        float, number("The least of the nitrogen that leaves as N2O.", 0, 100)
    ] = Factors.n2o_low_pct,
    n2o_high_pct: Annotated[float, number("The most.", 0, 100)] = Factors.n2o_high_pct,
    methane_kg_d: Annotated[float, number("Methane that escapes.", 0, 1e6)] = Factors.methane_kg_d,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Repeat the study's errors, and list them.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot the cases, in this HTML file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Activated sludge plants side by side: tanks, sludge, energy, cost and greenhouse gas.

    The method and the defaults are those of a published cost study of side-stream anammox.
    """
    from pilotrig.overwriting import check_page, write_whole
    from pilotrig.sizing.designtext import side_by_side
    from pilotrig.sizing.plant_study import study
    from pilotrig.text_table import format_table

    def given(kind: Any) -> dict[str, Any]:
        return {field.name: context.params[field.name] for field in fields(kind)}

    if out:
        check_page(out)
        require_extra("report", "jinja2", "plotly")
    if liquor_m3_d is None:
        liquor_m3_d = float(f"{flow_m3_d * PlantInputs.liquor_m3_d / PlantInputs.flow_m3_d:.4g}")
    described = replace(PlantInputs(**given(PlantInputs)), liquor_m3_d=liquor_m3_d)
    found = study(described, Factors(**given(Factors)), side_stream)
    if out:
        from pilotrig.web.plant_page import plant_page

        write_whole(out, plant_page(found))
    if as_json:
        print(json.dumps(asdict(found)))
        return
    tables = (format_table(side_by_side(rows)) for rows in found.tables)
    print(found.lead, *tables, "\n".join(f"note: {note}" for note in found.notes), sep="\n\n")
    if as_published:
        print("\nThe study's errors:", *found.study_errors, sep="\n- ")
    print(f"\nWrote {out}" if out else "\nFor the plots, add --out plant.html")
