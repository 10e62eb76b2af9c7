"""Writing a fit into a rig file: the constants under [plant], and their ranges beside them."""

from pathlib import Path
from typing import Any

from pilotrig import overwriting
from pilotrig.errors import BadInput, Option
from pilotrig.fitting.fitting import Fit
from pilotrig.rigfile import rigfile, tomltext
from pilotrig.sim.spec import FITTED


def with_fit(text: str, fit: Fit) -> str:
    values: dict[str, Any] = {f"plant.{name}": fit.constants[name].value for name in FITTED}
    for name, found in fit.constants.items():
        values[f"plant.range.{name}"] = [found.low, found.high]
    return rigfile.with_values(text, values)


def check_target(out: Path, file: Path, text: str) -> None:
    """`out` may be the rig file itself, or an earlier fit of it: either way, nothing is lost."""
    try:
        if out.is_file() and _unfitted(tomltext.read(out), out) == _unfitted(text, file):
            return
    except BadInput:  # it is no rig file
        pass
    overwriting.check_target(out, Option("out"))


def _unfitted(text: str, path: Path) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The settings, the plant and the comments, less what `fit` writes."""
    tables = rigfile.parse(text, str(path))
    plant = tables.pop("plant", {})
    kept = {k: v for k, v in plant.items() if k not in (*FITTED, "range")} if plant else {}
    return tables, kept, sorted(line.partition("#")[2] for line in text.splitlines() if "#" in line)
