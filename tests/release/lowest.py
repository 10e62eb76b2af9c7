"""Prints the lowest version of each package that pyproject.toml admits, for `make lowest`."""

import re
import tomllib
from pathlib import Path


def lowest():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    extras = project["project"]["optional-dependencies"].values()
    for requirement in sum(extras, project["project"]["dependencies"]):
        if found := re.match(r"([\w.-]+)>=([\w.]+)", requirement):
            yield f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    print("\n".join(lowest()))
