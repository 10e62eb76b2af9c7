"""`advise`: what to set after the lab has reported."""

import json
import time
from typing import Annotated

import typer

from pilotrig.cli.common import AsJson, Db, File, Name, number, progress, warn
from pilotrig.errors import BadInput

app = typer.Typer()


@app.command()
def advise(
    file: File,
    db: Db,
    name: Name = None,
    write: Annotated[bool, typer.Option("--write", help="Put the values in the file.")] = False,
    as_json: AsJson = False,
    flow_m3_d: Annotated[
        float | None, number("With a fitted file: the flow, if not last week's.", 0.001, 1e7)
    ] = None,
    temp_c: Annotated[
        float | None, number("With a fitted file: the water, if not as last measured.", 0, 35)
    ] = None,
) -> None:
    """Recommend the nitrate and COD/N ratio to set, from lab results.

    On a drainage rig's file that `fit` wrote, the model finds the ratio and the mixing that meet
    the nitrate limit with the least carbon.
    """
    from pilotrig.analysis.site import setting
    from pilotrig.fitting.advising import advise_by_model, recent_water
    from pilotrig.rigfile import rigfile
    from pilotrig.sizing.designfile import write_advice
    from pilotrig.store import rigs
    from pilotrig.store.advising import advise_from
    from pilotrig.store.database import open_database

    described = rigfile.load(file)
    settings = described.settings
    by_model = "range" in described.plant and "cycle" in settings
    if not by_model and (flow_m3_d, temp_c) != (None, None):
        raise BadInput("--flow-m3-d and --temp-c need a drainage rig's file that `fit` wrote")
    with open_database(db, readonly=True) as database:
        rig = rigs.find_rig(database, name)
        given = advise_from(database, rig, settings, int(time.time()))
        flow, measured_c = recent_water(database, rig) if by_model else (None, None)
    mixing, model = {}, {}
    if by_model:
        water = flow_m3_d or flow, measured_c if temp_c is None else temp_c
        with progress("Trying settings") as advance:
            found = advise_by_model(described, given, *water, advance)
        given, mixing, model = found.advice, found.mixing, {"model": found.figures}
    if write:
        warn(write_advice(file, given, mixing))
    if as_json:
        print(json.dumps(vars(given) | model))
        return
    values = {"water.nitrate_mg_l": given.nitrate_mg_l, "carbon.cod_n_ratio": given.cod_n_ratio}
    for key, value in (values | mixing).items():
        print(f"{key} = {value:g}  (was {setting(settings, *key.rsplit('.', 1)):g})")
    print("", *given.reasons, "", sep="\n")
    print(f"Wrote {file}. Send it with `push`." if write else "--write puts these in the file.")
