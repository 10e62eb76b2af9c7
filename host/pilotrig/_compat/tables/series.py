"""One parameter's cells as release 0.1 offered them, by way of `pilotrig.importing.values`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pilotrig.errors import BadInput
from pilotrig.importing import values
from pilotrig.importing.account import Account
from pilotrig.importing.companions import BELOW
from pilotrig.importing.grid import Cell, text_of
from pilotrig.importing.meanings import Meaning
from pilotrig.importing.numbers import decimal_marks, says_below
from pilotrig.importing.options import NO_OPTIONS
from pilotrig.store.measurements import Measurement


class Entry(NamedTuple):
    place: str
    time: int
    point: str
    cell: Cell
    qualifier: Cell = ""
    limit: Cell = ""


@dataclass
class Series:
    header: str
    meaning: Meaning
    entries: list[Entry] = field(default_factory=list)

    def measurements(
        self, mark: str | None, source: str, written: dict[int, tuple[str, bool]], notes: list[str]
    ) -> Iterator[tuple[str, Measurement]]:
        """Each value with its place in the file. `mark` is the decimal mark, if that is known."""
        reading, account = _surveyed(self), Account()
        reading.settle(mark, None, "")
        for place, time, point, cell, qualifier, limit in self.entries:
            sign = text_of(qualifier)
            below = says_below(sign) or sign.lower() in ("yes", "true")
            try:
                found = reading.read(cell, BELOW if below else sign, limit)
            except BadInput as error:
                raise BadInput(f"{place}, {self.header!r}: {error}") from None
            if found.note:
                reading.tell(found, cell, place, account)
            if found.quality != values.NO_VALUE:
                what = time, point, self.meaning.parameter, found.value, found.text
                how = bool(found.below_limit), self.meaning.unit, source, *written[time]
                yield place, Measurement._make((*what, *how, found.quality))
        notes += account.all_notes()

    def mark(self, common: str | None, separator: str) -> str | None:
        return _surveyed(self).mark(common, separator)

    def own_marks(self) -> set[str]:
        return decimal_marks(entry.cell for entry in self.entries)


def common_mark(series: list[Series], separator: str) -> str | None:
    return values.common_mark(map(_surveyed, series), separator)


def _surveyed(series: Series) -> values.Values:
    reading = values.Values(series.header, series.meaning, series.header, NO_OPTIONS)
    reading.survey(entry.cell for entry in series.entries)
    return reading
