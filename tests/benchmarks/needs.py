"""Files that some benchmarks need, and that are no part of the project."""

import os
from pathlib import Path

WHERE_FROM = {
    "UF2": "MicroPython for a Raspberry Pi Pico 2 or Pico, from micropython.org/download",
    "PEER": "a folder with the source of micropython-modbus 2.3.7",
}


class Skipped(Exception):
    """A benchmark lacks something; the message says what."""


def given(name):
    path = os.environ.get(name)
    if not path:
        raise Skipped(f"give {name}=PATH: {WHERE_FROM[name]}")
    if not Path(path).exists():
        raise SystemExit(f"{name}={path} does not exist; it should be {WHERE_FROM[name]}")
    return Path(path)
