"""The firmware on a chip has its constants inlined, and must mean the same."""

import sys

from pilotrig.device.flash_image import firmware_files
from pilotrig.device.inlining import inlined

UNITS = """
MINUTE = 60_000
COLD, WARM = range(-5, 20, 20)
LIMIT = 5
NAMES = ("a", "b")
table = {}
"""
USER = """
import units
from units import COLD, MINUTE as M, NAMES, table

def values():
    from units import WARM
    table[WARM] = HOUR
    return HOUR, COLD**2, WARM, units.LIMIT, NAMES, table

HOUR = 60 * M
"""


def loaded(sources, monkeypatch):
    for name, text in sources.items():
        module = type(sys)(name)
        exec(text, vars(module))
        monkeypatch.setitem(sys.modules, name, module)
    return module


def test_the_values_stay_and_the_names_go(monkeypatch):
    sources = {"units": UNITS, "user": USER}
    expected = loaded(sources, monkeypatch).values()
    user = loaded(inlined(sources), monkeypatch)
    assert user.values() == expected == (3_600_000, 25, 15, 5, ("a", "b"), {15: 3_600_000})
    assert not {"HOUR", "M", "COLD", "MINUTE"} & {*vars(user), *vars(user.units)}


def test_nothing_else_is_rewritten():
    source = "A = 1\nµ, b = A, 2  # brackets here would allocate\n"
    assert inlined({"m": source})["m"] == "pass\nµ, b = (1), 2  # brackets here would allocate\n"


def test_a_traceback_still_has_the_right_line():
    assert inlined({"m": "A = (\n    1\n)\nprint(A)\n"})["m"] == "pass\n\n\nprint((1))\n"


def test_the_pack_has_no_names_of_constants():
    pack = firmware_files((6, 3))["rigpack.mpy"]
    assert b"_housekeeping" in pack and b"HOUSEKEEPING_S" not in pack
