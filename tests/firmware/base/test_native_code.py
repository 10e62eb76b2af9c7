from pathlib import Path

import rigfw
from pilotrig.device import flash_image
from tests.support.upy import run_script

# py/persistentcode.h: a Thumb processor takes code from ARMV6M up to its own architecture.
NONE, ARMV6M = 0, 4


def test_the_machine_code_agrees_with_the_plain_loops():
    assert int(run_script("byte_loops.py")) > 1500


def test_the_machine_code_is_of_the_kind_that_both_chips_take():
    sources = flash_image.read_sources(Path(rigfw.__file__).parent)
    compiler = [flash_image._compiler((6, 3))]
    names = ("rigfw.base.byteops_viper", "rigfw.base.byteops_python", "rigfw.base.byteops")
    architectures = [flash_image._compile(name, sources[name], compiler)[2] >> 2 for name in names]
    assert architectures == [ARMV6M, NONE, NONE]
