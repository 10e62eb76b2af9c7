"""`demo`: the whole path from a rig file to a report, by the very commands that a user types."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from pilotrig.errors import BadInput, Failure

app = typer.Typer()

COMMAND = (sys.executable, "-m", "pilotrig")
MARK = "made-by-pilotrig-demo"
LOGGING_S = 20


@app.command()
def demo(
    folder: Annotated[Path, typer.Option("--dir", help="Where its files go.")] = Path("demo"),
    days: Annotated[float, typer.Option(min=0.1, max=60, help="How long to log.")] = 5,
) -> None:
    """Start a virtual rig, log it for some days, and write a report."""
    import subprocess

    from pilotrig.rigfile import rigfile

    def run(line: str) -> None:
        print(f"\n$ pilotrig {line}", flush=True)
        if subprocess.run([*COMMAND, *line.split()], cwd=folder, check=False).returncode:
            raise Failure("the demo stopped at that command; its message is above")

    _clear(folder)
    run("init rig.toml")
    file = folder / "rig.toml"
    start = (
        f"virtual rig.toml --state flash --tcp 127.0.0.1:0 --speed {days * 86400 / LOGGING_S:.0f}"
    )
    print(f"\n$ pilotrig {start} &", flush=True)
    with subprocess.Popen([*COMMAND, *start.split()], cwd=folder, stdout=subprocess.PIPE) as rig:
        try:
            assert rig.stdout is not None
            url = rig.stdout.readline().decode().removeprefix("Modbus:").strip()
            if not url:
                raise Failure("the virtual rig did not start; its message is above")
            print("\nThe lab has found 34.6 mg N/L, so that goes into rig.toml.")
            changed = rigfile.with_values(file.read_text("utf-8"), {"water.nitrate_mg_l": 34.6})
            file.write_text(changed, "utf-8")
            run(f"push rig.toml --rig {url} --yes")
            print(f"\nAbout {days:g} simulated days pass...", flush=True)
            time.sleep(LOGGING_S)
            run(f"log --rig {url} --db rig.db --once")
            run(f"status --rig {url}")
        finally:
            rig.terminate()
    run("report --db rig.db --out report.html")
    print("\nAnd a whole season at full speed, with simulated lab results:")
    run("simulate rig.toml --db simulated.db")
    run("report --db simulated.db --out season.html")
    print(f"\nOpen {folder / 'report.html'} and {folder / 'season.html'} in a browser.")


def _clear(folder: Path) -> None:
    import shutil

    if (folder / MARK).exists():
        for made in folder.iterdir():
            if made.name == "flash":
                shutil.rmtree(made)
            elif made.name.partition(".")[0] in ("rig", "report", "season", "simulated"):
                made.unlink()
    elif folder.exists() and any(folder.iterdir()):
        raise BadInput(f"{folder} holds files of your own; give --dir a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARK).touch()
