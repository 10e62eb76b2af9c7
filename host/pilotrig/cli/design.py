"""`design`: sizing a pilot."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pilotrig.cli.common import AsJson, Fitted, number, progress, warn
from pilotrig.cli.design_plant import plant
from pilotrig.cli.reading import with_reading
from pilotrig.errors import BadInput
from pilotrig.importing.options import ReadOptions

app = typer.Typer()
design = typer.Typer(no_args_is_help=True, help="Size a pilot and its doses, or a whole plant.")
app.add_typer(design, name="design")


def _fill(value: float) -> float:
    share = value / 100 if value > 1 else value
    if not 0.05 <= share <= 0.7:
        raise BadInput(f"--fill takes 0.05 to 0.7, or 5 to 70 in per cent, not {value:g}")
    return share


_FLOW = number("The design flow.", 0.001, 1e7)
Flow = Annotated[float, _FLOW]
Temp = Annotated[float, number("The coldest water, in °C.", 0, 35)]
Fill = Annotated[
    float, typer.Option(callback=_fill, metavar="N", help="The carriers' share: 0.29, or 29.")
]
Surface = Annotated[float, number("The carriers' protected surface.", 50, 5000)]
Depth = Annotated[float, number("The water above the diffusers.", 0.2, 15)]
EnergyPrice = Annotated[float, number("The price of a kWh.", 0, 1e5)]


@design.command()
@with_reading
def drainage(
    temp_c: Temp,
    flow_m3_d: Annotated[float | None, _FLOW] = None,
    nitrate_mg_l: Annotated[float | None, number("Nitrate, as N.", 0.1, 500)] = None,
    fill: Fill = 0.29,
    carrier_m2_m3: Surface = 800,
    limit_mg_l: Annotated[float, number("The effluent's limit, as N.", 0, 500)] = 11.3,
    cod_n_ratio: Annotated[float, number("COD dosed per nitrate-N.", 1, 30)] = 8,
    stock_g_cod_l: Annotated[float, number("The strength of the carbon.", 1, 3000)] = 1300,
    acid_kg_l: Annotated[float, number("The density of 75 % phosphoric acid.", 0.9, 2)] = 1.58,
    carbon_per_l: Annotated[float, number("The price of a litre of carbon.", 0, 1e5)] = 1.4713,
    energy_per_kwh: EnergyPrice = 0.08,
    inflow: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Try several sizes on this series; see the flags below."),
    ] = None,
    write: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a rig file.")] = None,
    fitted: Fitted = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """A denitrifying MBBR for field drainage: reactor, carriers, pumps, doses and cost."""
    from pilotrig.analysis.stoichiometry import Carriers
    from pilotrig.importing.inflow import read_inflow
    from pilotrig.sizing import drainage as sizing
    from pilotrig.sizing.designfile import write_drainage_rig
    from pilotrig.sizing.designtext import rendered

    series = read_inflow(inflow, reading) if inflow else None
    notes = list(series.notes) if series else []
    if series and not series.nitrogen_kg:
        raise BadInput(f"{inflow} carries no nitrate, so there is nothing to size")
    if series and not (flow_m3_d and nitrate_mg_l):
        flow, nitrate = sizing.typical(series)
        flow_m3_d, nitrate_mg_l = flow_m3_d or flow, nitrate_mg_l or nitrate
        notes.append(f"sized for {flow_m3_d:.3g} m³/d at {nitrate_mg_l:.3g} mg N/L")
    if not flow_m3_d or not nitrate_mg_l:
        raise BadInput("give --flow-m3-d and --nitrate-mg-l, or a series with --inflow")
    site = sizing.Drainage(
        *(flow_m3_d, nitrate_mg_l, temp_c, Carriers(fill, carrier_m2_m3), limit_mg_l),
        *(cod_n_ratio, stock_g_cod_l, acid_kg_l, carbon_per_l, energy_per_kwh),
    )
    sized = sizing.design(site)
    tables: dict[str, list[Any]] = {}
    if series:
        tables["sizes"] = [sizing.share(site, n * sized.tank_m3, series) for n in sizing.SIZES]
        notes.append(
            f"the series has {series.volume_m3:,.0f} m³ and {series.nitrogen_kg:.1f} kg N in "
            f"{series.days:.0f} days" + ("" if series.temp_c else f", all taken at {temp_c:g} °C")
        )
    if fitted:
        from pilotrig.fitting.sizing import drainage_sizes
        from pilotrig.rigfile.rigfile import load

        with progress("Sizing") as advance:
            tables["fitted"] = drainage_sizes(load(fitted), site, advance)
        notes.append(f"the fitted rows scale up the pilot of {fitted}, with its mixing")
    if write:
        warn(write_drainage_rig(write, site, sized))
        notes.append(f"wrote {write}; correct it to the tank and pumps that you install")
    print(rendered(sized, as_json, notes, **tables))


@design.command()
def nitrification(
    flow_m3_d: Flow,
    ammonium_mg_l: Annotated[float, number("Ammonium coming in, as N.", 0.1, 5000)],
    temp_c: Temp,
    effluent_mg_l: Annotated[float, number("Ammonium to leave, as N.", 0.05, 5000)] = 2,
    oxygen_mg_l: Annotated[float, number("Oxygen in the tank.", 0, 14)] = 5,
    model: Annotated[
        Literal["norwegian", "palmdale"], typer.Option(help="Whose rate to use.")
    ] = "norwegian",
    k: Annotated[float, number("The Norwegian rate constant at 10 °C.", 0.1, 1.5)] = 0.47,
    fill: Fill = 0.5,
    carrier_m2_m3: Surface = 500,
    depth_m: Depth = 2,
    fitted: Fitted = None,
    as_json: AsJson = False,
) -> None:
    """An aerated MBBR that turns ammonium into nitrate: reactor, air and alkalinity."""
    from pilotrig.analysis.stoichiometry import Carriers
    from pilotrig.sizing import nitrogen as sizing
    from pilotrig.sizing.designtext import rendered

    water, carriers = (effluent_mg_l, oxygen_mg_l, temp_c), Carriers(fill, carrier_m2_m3)
    rate = sizing.palmdale_rate(*water) if model == "palmdale" else sizing.norwegian_rate(*water, k)
    sized = sizing.nitrification(
        *(flow_m3_d, ammonium_mg_l, effluent_mg_l, temp_c, oxygen_mg_l, rate),
        *(carriers, depth_m),
    )
    tables: dict[str, list[Any]] = {}
    if fitted:
        from pilotrig.fitting.sizing import nitrifying_sizes
        from pilotrig.rigfile.rigfile import load

        rate = sizing.palmdale_rate(*water)
        tables["fitted"] = nitrifying_sizes(load(fitted), sized.load_kg_d, rate, carriers)
    print(rendered(sized, as_json, [], **tables))


@design.command()
def combined(
    flow_m3_d: Flow,
    bod_mg_l: Annotated[float, number("BOD5 that reaches the first stage.", 0, 5000)],
    total_n_mg_l: Annotated[float, number("Total nitrogen that reaches it.", 1, 2000)],
    temp_c: Temp,
    effluent_n_mg_l: Annotated[float, number("Total nitrogen to leave.", 1, 2000)] = 10,
    effluent_nh4_mg_l: Annotated[float, number("Ammonium to leave, as N.", 0.1, 100)] = 2,
    recycle: Annotated[float, number("The recycle, as a multiple of the inflow.", 0.1, 5)] = 2,
    pretreatment: Annotated[
        Literal["none", "settling", "precipitation"], typer.Option(help="What comes before.")
    ] = "settling",
    carbon: Annotated[
        Literal["methanol", "glycol", "ethanol"], typer.Option(help="The carbon that is added.")
    ] = "methanol",
    fill: Fill = 0.5,
    carrier_m2_m3: Surface = 500,
    depth_m: Depth = 2,
    as_json: AsJson = False,
) -> None:
    """Pre- and post-denitrification in cold water, by the ten Norwegian steps, with air."""
    from pilotrig.analysis.stoichiometry import Carriers
    from pilotrig.sizing import nitrogen as sizing
    from pilotrig.sizing.designtext import rendered

    plant = sizing.Combined(
        *(flow_m3_d, bod_mg_l, total_n_mg_l, effluent_n_mg_l, effluent_nh4_mg_l, temp_c, recycle),
        *(pretreatment, carbon == "ethanol", Carriers(fill, carrier_m2_m3), depth_m),
    )
    sized = sizing.combined(plant)
    wasted = ["the recycle's oxygen takes all the BOD; lower --recycle"]
    print(rendered(sized, as_json, [] if sized.pre_removed_kg_d else wasted))


@design.command()
def precipitant(
    flow_m3_d: Flow,
    phosphorus_mg_l: Annotated[float, number("Phosphorus to remove, as P.", 0.01, 1000)],
    molar_ratio: Annotated[float, number("Metal per phosphorus.", 0.1, 20)] = 1.5,
    salt: Annotated[
        Literal["fecl3", "feso4", "al2so43"], typer.Option(help="The precipitant.")
    ] = "fecl3",
    stock_pct: Annotated[
        float | None, number("Water-free salt in the stock, by mass; 40 for fecl3.", 0.1, 100)
    ] = None,
    stock_kg_l: Annotated[float | None, number("Its density; 1.42 for fecl3.", 0.5, 2.5)] = None,
    as_json: AsJson = False,
) -> None:
    """The dose of iron or aluminium that precipitates phosphorus."""
    from pilotrig.sizing import chemicals as sizing
    from pilotrig.sizing.designtext import rendered

    if salt == "fecl3" and not stock_pct and not stock_kg_l:
        stock_pct, stock_kg_l = 40, 1.42
    if not stock_pct or not stock_kg_l:
        raise BadInput("give both --stock-pct and --stock-kg-l, from the product's data sheet")
    sized = sizing.precipitant(flow_m3_d, phosphorus_mg_l, molar_ratio, salt, stock_pct, stock_kg_l)
    print(rendered(sized, as_json))


@design.command()
def sidestream(
    nitrogen_kg_d: Annotated[float, number("The ammonium load, as N.", 0.0001, 1e6)],
    oxygen_kg_kwh: Annotated[
        float, number("Oxygen dissolved per kWh in the tank, not in clean water.", 0.1, 8)
    ] = 1,
    energy_per_kwh: EnergyPrice = 0.10,
    methanol_per_kg: Annotated[float, number("The price of a kg of methanol.", 0, 1e5)] = 0.446,
    as_json: AsJson = False,
) -> None:
    """Oxygen, carbon and cost of removing nitrogen through nitrate, nitrite or anammox."""
    from pilotrig.sizing import chemicals as sizing
    from pilotrig.sizing.designtext import rendered

    routes = sizing.sidestream(nitrogen_kg_d, oxygen_kg_kwh, energy_per_kwh, methanol_per_kg)
    print(rendered(None, as_json, routes=routes))


design.command()(plant)
