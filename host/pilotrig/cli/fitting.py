"""`fit` and `frontier`: the plant model made to match a pilot, and what carbon buys on it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from pilotrig.cli.common import AsJson, Db, File, Fitted, Name, progress
from pilotrig.cli.reading import First, Last, with_reading
from pilotrig.cli.season import Days, InflowFile, check_days, inflow_from
from pilotrig.errors import BadInput, require_extra
from pilotrig.importing.options import ReadOptions

app = typer.Typer()


def _require_folders(*files: Path) -> None:
    """Before the long work, and not after it."""
    for file in files:
        if not file.resolve().parent.is_dir():
            raise BadInput(f"cannot write {file}: there is no folder {file.parent}")


@app.command()
def fit(
    file: File,
    db: Db,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The rig file to write, with the constants.")
    ],
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The page of plots. [default: --out, ending in .html]"),
    ] = None,
    name: Name = None,
    first: First = None,
    last: Last = None,
    as_json: AsJson = False,
) -> None:
    """Fit the plant model to a logged season and its lab results."""
    require_extra("fit", "scipy", "jinja2", "plotly")
    from pilotrig.fitting import fitted_file, fitting, pages, wording
    from pilotrig.importing.zones import day_range
    from pilotrig.overwriting import check_target, write_whole
    from pilotrig.rigfile import rigfile, tomltext
    from pilotrig.store.database import open_database
    from pilotrig.store.rigs import find_rig
    from pilotrig.text_table import format_table

    described, text = rigfile.load(file), tomltext.read(file)
    fitted_file.check_target(out, file, text)
    plot = plot or out.with_suffix(".html")
    _require_folders(out, plot)
    if plot.resolve() == out.resolve():
        raise BadInput("--out names the rig file to write, such as fitted.toml; --plot the page")
    check_target(plot, "--plot", "report")
    with open_database(db, readonly=True) as database, progress("Fitting") as advance:
        rig = find_rig(database, name)
        found = fitting.fit(described, database, rig, day_range(first, last), advance)
    write_whole(out, fitted_file.with_fit(text, found))
    write_whole(plot, pages.fit_page(found))
    if as_json:
        print(json.dumps(found.figures() | {"out": str(out), "plot": str(plot)}, indent=2))
        return
    tables = map(format_table, (wording.constants_rows(found), wording.errors_rows(found)))
    notes = [*found.untold.values(), *found.notes]
    print(wording.fit_lead(found), *tables, *notes, f"Wrote {out} and {plot}", sep="\n\n")


@app.command()
@with_reading
def frontier(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="A drainage rig with both probes. [default: the recipe's]"
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot it, in this HTML file.")
    ] = None,
    fitted: Fitted = None,
    inflow_file: InflowFile = None,
    days: Days = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Compare nitrogen removed with carbon used, for three controls.

    They are a typed-in ratio, an effluent probe, and both probes.
    """
    from pilotrig.fitting import frontier as work
    from pilotrig.fitting import wording
    from pilotrig.fitting.variants import with_fit_of
    from pilotrig.overwriting import check_page, write_whole
    from pilotrig.rigfile import rigfile
    from pilotrig.text_table import format_table

    check_days(days)
    if out:
        check_page(out)
        _require_folders(out)
        require_extra("report", "jinja2", "plotly")
    usual = rigfile.recipe_text("drainage-mbbr-probes")
    described = rigfile.load(file) if file else rigfile.loads(usual)
    if fitted:
        described = with_fit_of(described, rigfile.load(fitted))
    inflow = inflow_from(inflow_file, reading)
    with progress("Simulating") as advance:
        found = work.frontier(described, inflow, days, advance)
    table = format_table(wording.frontier_rows(found))
    parts = wording.frontier_lead(found), table, wording.bounds(found)
    print(json.dumps(asdict(found), indent=2) if as_json else "\n\n".join(parts))
    if out:
        from pilotrig.fitting.pages import frontier_page

        write_whole(out, frontier_page(found))
    if not as_json:
        print(f"Wrote {out}" if out else "For the plot, add --out frontier.html")
