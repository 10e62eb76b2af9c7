"""Recognising an instrument's export by its first rows. instruments.toml defines each."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

from pilotrig.importing.grid import Row, text_of


@dataclass(frozen=True)
class Instrument:
    name: str = ""
    sign: str = ""
    skip: list[str] = field(default_factory=list)
    units: str = ""
    headers: dict[str, str] = field(default_factory=dict)
    bad: dict[str, str] = field(default_factory=dict)
    zones: dict[str, str] = field(default_factory=dict)
    error_codes: list[float] = field(default_factory=list)
    date_order: str = ""
    adds_columns: bool = False

    def skips(self, row: Row) -> bool:
        return any(_matches(pattern, line_of(row)) for pattern in self.skip)

    def has_units(self, row: Row) -> bool:
        return bool(self.units and _matches(self.units, line_of(row)))

    def wording(self, header: str) -> str:
        spellings = header, header.replace(" ", "_")
        return next(filter(None, (_look_up(self.headers, each) for each in spellings)), header)

    def zone(self, name: str) -> str:
        return _look_up(self.zones, name) or name

    def says_bad(self, header: str, cell: str) -> bool:
        own = (cells for headers, cells in self.bad.items() if _matches(headers, header))
        return any(_matches(pattern, cell) for pattern in (_definitions()["bad"], *own))


@cache
def _definitions() -> dict[str, Any]:
    text = (resources.files("pilotrig.importing") / "instruments.toml").read_text("utf-8")
    return tomllib.loads(text)


def instruments() -> list[Instrument]:
    return [Instrument(**each) for each in _definitions()["instrument"]]


def instrument_of(rows: Iterable[Row]) -> Instrument:
    """For a file of no known instrument, a default that changes nothing."""
    text = "\n".join(line_of(row)[:5000] for row in rows)
    found = (each for each in instruments() if re.search(each.sign, text, re.I | re.MULTILINE))
    return next(found, Instrument())


def is_no_value(text: str) -> bool:
    return any(_matches(pattern, text) for pattern in _definitions()["no_value"])


def line_of(row: Row) -> str:
    return "\t".join(map(text_of, row.filled()))


def _matches(pattern: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, text, re.IGNORECASE)


def _look_up(table: Mapping[str, str], text: str) -> str:
    found = ((_matches(pattern, text), answer) for pattern, answer in table.items())
    return next((match.expand(answer) for match, answer in found if match), "")
