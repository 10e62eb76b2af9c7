from pathlib import Path

import rigfw
from pilotrig.link import flash_image
from tests.support.upy import run_script

# py/persistentcode.h: a Thumb processor takes code from ARMV6M up to its own architecture.
NONE, ARMV6M = 0, 4


def test_the_machine_code_agrees_with_the_plain_loops():
    assert int(run_script("byte_loops.py")) > 1500


def test_the_machine_code_is_of_the_kind_that_both_chips_take():
    package, compiler = Path(rigfw.__file__).parent, flash_image._compiler((6, 3))
    names = ("base/byteops_viper.py", "base/byteops_python.py", "base/byteops.py")
    architectures = [flash_image._compile(package, name, compiler)[2] >> 2 for name in names]
    assert architectures == [ARMV6M, NONE, NONE]
