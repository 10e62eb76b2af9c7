"""Collecting the journal for a visit, without the logger's running commentary."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pilotrig.errors import Failure
from pilotrig.link.address import Address
from pilotrig.logger.display import LoggerDisplay
from pilotrig.logger.logger import DEFAULTS, Options, RigLogger


class Collected(NamedTuple):
    rig_id: int
    clock_ahead_s: int
    remarks: list[str]


class _Display(LoggerDisplay):
    """It keeps what the logger says for the screen. A long catch-up still shows its bar."""

    def __init__(self, with_bar: bool) -> None:
        super().__init__()
        self.said: list[str] = []
        self.complaint = ""
        self._with_bar = with_bar

    def say(self, address: Address, text: str) -> None:
        self.said.append(text)

    def complain(self, address: Address, text: str) -> None:
        self.complaint = text if str(address) in text else f"{address}: {text}"

    def progress(self, address: Address, done: int, left: int) -> None:
        said = len(self.said)
        if self._with_bar:
            super().progress(address, done, left)
        del self.said[said:]  # that it is catching up is no news afterwards


def collect(
    address: Address,
    path: Path,
    set_clock: bool,
    with_bar: bool,
    spell_option: Callable[[str], str] = DEFAULTS.spell_option,
) -> Collected:
    options = Options(set_clock=set_clock, unmetered=True, spell_option=spell_option)
    with _Display(with_bar) as display:
        logger = RigLogger(address, frozenset(), path, display, (), options=options)
        last = logger.catch_up()
    if not (logger.succeeded and last.rig):
        raise Failure(display.complaint)
    return Collected(last.rig.id, last.ahead_s, display.said)
