"""The warnings that `check` gives for a recipe with some values changed."""

from pilotrig.rigfile import rigfile
from pilotrig.rigfile.feasibility import warnings
from tests.support.simulated_rig import recipe


def warned(name="drainage-mbbr", **values):
    return warnings(rigfile.loads(recipe(name, **values)).settings)
