"""The path that `pilotrig.importing.words` had in release 0.1."""

from pilotrig.importing.words import (
    fold,
    is_summary,
    known_point,
    role_of,
    stated_order,
    take_point,
    words,
)

__all__ = ["fold", "is_summary", "known_point", "role_of", "stated_order", "take_point", "words"]
