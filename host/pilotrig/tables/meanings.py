"""The path that `pilotrig.importing.meanings` had in release 0.1."""

from pilotrig.importing.meanings import (
    PARAMETERS,
    Meaning,
    Parameter,
    is_unit,
    meaning_of,
    names_parameter,
    split_unit,
    states_unit,
)

__all__ = [
    "PARAMETERS",
    "Meaning",
    "Parameter",
    "is_unit",
    "meaning_of",
    "names_parameter",
    "split_unit",
    "states_unit",
]
