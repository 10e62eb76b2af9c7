import os

import pytest

from tests.emulator.image import read_image


@pytest.fixture(scope="session")
def uf2():
    name = os.environ.get("UF2")
    if not name:
        pytest.skip(
            "no MicroPython image: get the one for the Raspberry Pi Pico 2 or Pico from "
            "micropython.org/download, and run `make emulate UF2=FILE`"
        )
    try:
        return read_image(name).path
    except (OSError, ValueError) as error:
        problem = str(error)
    return pytest.fail(f"UF2: {problem}", pytrace=False)
