"""The times of a table as release 0.1 offered them, by way of `pilotrig.importing.timing`."""

from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from pilotrig.errors import BadInput
from pilotrig.importing.account import Account
from pilotrig.importing.columns import Columns
from pilotrig.importing.dates import read_dates, to_unix
from pilotrig.importing.grid import Row
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.renames import Renames
from pilotrig.importing.samples import Samples
from pilotrig.importing.table import Table
from pilotrig.importing.timing import TimeColumns
from pilotrig.importing.words import stated_order
from pilotrig.importing.zones import IN_HEADER, parse_zone, zone_of_flag


class Timing:
    """The roles of the columns are found anew, from their headers and values."""

    def __init__(self, table: Table, roles: list[str], options: ReadOptions) -> None:
        self._table, self._options = table, options
        self._where = TimeColumns(Columns(table, Renames(options)))
        self.columns = self._where.all
        self.zone: tzinfo = UTC
        self.written: dict[int, tuple[str, bool]] = {}  # time -> its text; whether a day alone

    def is_blank(self, row: Row) -> bool:
        return self._where.is_blank(row)

    def times(self, series: Sequence[Hashable], grouped: bool, notes: list[str]) -> list[int]:
        """The Unix time of each row. `series` says which rows belong together, which decides the
        hour that autumn repeats. In a `grouped` table, a date stands for the rows below it too."""
        texts, places = self._texts(grouped, notes), [row.place for row in self._table.rows]
        first_places: dict[str, str] = {}
        for text, place in zip(texts, places, strict=True):
            first_places.setdefault(text, place)
        order = self._options.date_order or stated_order(self._where.header)
        by_text = read_dates(first_places, order, notes)
        moments = [by_text[text] for text in texts]
        alone = _days_alone(texts, moments, series)
        self.zone = UTC if all(alone) else self._zone(moments, notes)
        moments = [m.replace(tzinfo=UTC) if a else m for m, a in zip(moments, alone, strict=True)]
        times = to_unix(moments, series, places, self.zone)
        self.written = dict(zip(times, zip(texts, alone, strict=True), strict=True))
        return times

    def _texts(self, grouped: bool, notes: list[str]) -> list[str]:
        texts, dated = [], None
        for row in self._table.rows:
            if not self.is_blank(row):
                dated = row
            elif dated and (grouped or self._where.has_clock(row)):
                notes.append("a row without a date has the date of the row above")
            else:
                raise BadInput(f"{row.place} has values but no date; add one, or remove the row")
            texts.append(" ".join(self._where.read(dated, row)).rstrip())
        return texts

    def _zone(self, moments: list[datetime], notes: list[str]) -> tzinfo:
        in_header = IN_HEADER.search(self._where.header)
        stated = (in_header and parse_zone(in_header[0])) or zone_of_flag(self._options.timezone)
        if all(moment.tzinfo for moment in moments):
            return stated or moments[0].tzinfo or UTC
        hint = "" if stated else "; for local time, give --timezone"
        notes.append(f"times are read as {stated or UTC}{hint}")
        return stated or UTC

    def read(self, notes: list[str]) -> tuple[Columns, Samples]:
        account, columns = Account(), Columns(self._table, Renames(self._options))
        samples = Samples(columns, self._options, account, set())
        notes += account.all_notes()
        self.zone = samples.zone
        for block in samples.blocks(False):
            for sample, time, alone in zip(*block, strict=True):
                self.written[time] = sample.written, bool(alone)
        return columns, samples


def _days_alone(
    texts: list[str], moments: list[datetime], series: Sequence[Hashable]
) -> list[bool]:
    """Which rows give a day and no time. A spreadsheet writes a logger's midnight so too."""
    rows, midnight = list(zip(texts, moments, series, strict=True)), datetime.min.time()
    timed = Counter((each, moment.date()) for _, moment, each in rows if moment.time() != midnight)
    return [
        moment.time() == midnight
        and not (moment.tzinfo or ":" in text)
        and all(timed[each, moment.date() - timedelta(back)] < 2 for back in (0, 1))
        for text, moment, each in rows
    ]
