"""Writing a design, or advice, into a rig file."""

import re
from collections.abc import Mapping
from pathlib import Path

from pilotrig.analysis import advice
from pilotrig.errors import Option
from pilotrig.overwriting import check_target, write_whole
from pilotrig.rigfile import rigfile, tomltext
from pilotrig.sizing.drainage import Drainage, DrainageDesign, rig_values


def write_drainage_rig(path: Path, site: Drainage, sized: DrainageDesign) -> rigfile.RigFile:
    check_target(path, Option("write"))
    text = rigfile.with_values(rigfile.recipe_text("drainage-mbbr"), _neat(rig_values(site, sized)))
    text = re.sub(r"with [\d.]+ mL of", f"with {sized.acid_ml_100l:.0f} mL of", text)
    return _write(path, text, "this design lies outside what a rig file can state")


def write_advice(
    path: Path, given: advice.Advice, more: Mapping[str, float] | None = None
) -> rigfile.RigFile:
    values = {"water.nitrate_mg_l": given.nitrate_mg_l, "carbon.cod_n_ratio": given.cod_n_ratio}
    values |= more or {}
    return _write(path, rigfile.with_values(tomltext.read(path), _neat(values)), str(path))


def _neat(values: Mapping[str, float | None]) -> dict[str, float | None]:
    return {key: int(v) if v is not None and v == int(v) else v for key, v in values.items()}


def _write(path: Path, text: str, name: str) -> rigfile.RigFile:
    rigfile.loads(text, name)
    write_whole(path, text)
    return rigfile.load(path)
