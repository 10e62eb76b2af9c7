"""The recipes as the parameters of a test."""

import pytest

from pilotrig.tables import rigfile

WITH_SLUDGE = [n for n in rigfile.recipe_names() if "[plant.sludge]" in rigfile.recipe_text(n)]


def slowly(names, *always):
    """For a test that takes seconds: recipes with sludge wait for `make soak`, but for `always`."""
    later = set(WITH_SLUDGE) - set(always)
    return [pytest.param(name, marks=pytest.mark.soak) if name in later else name for name in names]
