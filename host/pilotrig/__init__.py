"""pilotrig from Python: read a season database, ask a rig, or simulate one.

    import pilotrig

    with pilotrig.open_database("season.db") as season:
        days = season.days()  # a pandas frame
        print(season.report()["n_removed_kg"])

docs/reference/python.md describes it all. Each name is loaded on first use, so importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pilotrig import _compat  # noqa: F401
from pilotrig.errors import BadInput, Failure
from rigfw import __version__

if TYPE_CHECKING:
    from pilotrig.api.connection import Connection, connect
    from pilotrig.api.database import SeasonDatabase, open_database
    from pilotrig.api.simulation import SimulatedSeason, simulate

__all__ = [
    "BadInput",
    "Connection",
    "Failure",
    "SeasonDatabase",
    "SimulatedSeason",
    "__version__",
    "connect",
    "open_database",
    "simulate",
]

_MODULES = {
    "Connection": "connection",
    "connect": "connection",
    "SeasonDatabase": "database",
    "open_database": "database",
    "SimulatedSeason": "simulation",
    "simulate": "simulation",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'pilotrig' has no attribute {name!r}")
        return getattr(import_module(f"pilotrig.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
