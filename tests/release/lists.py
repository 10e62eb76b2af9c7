"""Reading the lists of what each release offered, less the inner wiring that has been dropped."""

from pathlib import Path

from rigfw._compat.moved import MOVED

VERSIONS = ["0.1", "0.2"]


def lines_of(name):
    lines = Path(__file__).with_name(name).read_text("utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def _at_latest_path(entry):
    path, _, name = entry.partition(":")
    while path.startswith("rigfw.") and (short := path.removeprefix("rigfw.")) in MOVED:
        path = "rigfw." + MOVED[short]
    return path, name


INNER_WIRING = lines_of("inner-wiring.txt")
_DROPPED = {_at_latest_path(entry) for entry in INNER_WIRING}


def is_inner_wiring(entry):
    """Whether it is listed, or its class or its module is."""
    path, name = _at_latest_path(entry)
    return any((path, part) in _DROPPED for part in ("", name.partition(".")[0], name))
