"""Reading a table that has a column for each sample and a row for each parameter."""

from pilotrig.errors import BadInput
from pilotrig.importing.account import Account
from pilotrig.importing.dates import DAY_NUMBER, is_clock, is_date
from pilotrig.importing.grid import Cell, Row, text_of
from pilotrig.importing.meanings import basis_in, is_clear_unit, is_unit, with_basis, with_unit
from pilotrig.importing.numbers import has_number, is_missing, is_result
from pilotrig.importing.renames import Renames
from pilotrig.importing.table import (
    TIME_ROLES,
    Table,
    begins_control,
    has_data,
    holds_numbers,
    label_of,
)
from pilotrig.importing.words import is_control, known_point
from pilotrig.importing.zones import is_zone

_BESIDE = ("qualifier", "status", "limit", "unit", "aside")  # may follow each sample's own


def row_of_dates(rows: list[Row], renames: Renames) -> int | None:
    """The first row that dates the samples: not one that says when the lab received them."""
    ranked = []
    for at, row in enumerate(rows):
        dates = dates_in(row, renames)
        roles = {renames.role(cell) for cell in row.filled()} if dates else set()
        unlabelled = len(dates) > 1 and len(dates) == len(row.filled())
        if "sampled" in roles:
            ranked.append((0, -len(dates), at))
        elif roles & {"time", "parameter", "unit"} or unlabelled:
            ranked.append((1, -len(dates), at))
    if not ranked:
        return None
    label = label_of(rows[min(ranked)[2]])
    return min(at for *_, at in ranked if label_of(rows[at]) == label)


def dates_in(row: Row, renames: Renames) -> dict[int, Cell]:
    """By column. Behind a label that says so, a spreadsheet's day number is a date too."""
    labelled = any(renames.role(cell) in TIME_ROLES for cell in row.filled()[:3])
    return {
        at: cell
        for at, cell in enumerate(row.cells)
        if is_date(cell) or (labelled and DAY_NUMBER.fullmatch(text_of(cell)))
    }


def has_results(rows: list[Row], renames: Renames) -> bool:
    """Whether some rows name a known parameter, and say where or when it was sampled."""
    cells = [cell for row in rows for cell in row.filled() if isinstance(cell, str)]
    sampled = any(known_point(c) or renames.role(c) in ("sampled", "parameter") for c in cells)
    return sampled and any(map(renames.names_parameter, cells))


def read_columns(
    rows: list[Row], dated: int, renames: Renames, account: Account
) -> tuple[int, Table, int] | None:
    """The table, turned, between the index of its first row and that of the one after it."""
    end = _end(rows, dated, renames)
    head = _Head(rows[:end], dated, renames)
    if not head.samples:
        return None
    if end < len(rows) and renames.role(label_of(rows[end])) in (*TIME_ROLES, "point", "sample"):
        rest = rows[end:]
        again = row_of_dates(rest, renames)
        if again is None or (head.point and not _Head(rest[:60], again, renames).point):
            raise _second_table(rows[end])
    head.account_for_the_rest(account)
    return head.first, head.table(), end


def _end(rows: list[Row], dated: int, renames: Renames) -> int:
    """Quality control ends a table, and so do other samples. A printed report repeats its own."""
    head: dict[str, list[Cell]] = {}  # by label
    measured = None
    for at, row in enumerate(rows):
        label, role, rest = label_of(row), renames.role(label_of(row)), row.filled()[1:]
        if measured is None:
            head.setdefault(label, row.cells)
        elif begins_control(row) or (not has_data(row) and any(is_control(str(c)) for c in rest)):
            return at
        elif role in (*TIME_ROLES, "point", "sample") and row.cells != head.get(label, row.cells):
            return measured + 1
        repeated = measured is not None and label in head and not renames.names_parameter(label)
        if at > dated and not role and not repeated and any(map(is_result, rest)):
            measured = at if measured is not None or _may_be_measured(rows, at, renames) else None
    return len(rows)


def _may_be_measured(rows: list[Row], at: int, renames: Renames) -> bool:
    """A row of numbers above the title "Parameter" is one of the lab's references."""
    titled = [n for n, row in enumerate(rows[:60]) if "parameter" in map(renames.role, row.cells)]
    return not titled or at > titled[0] or renames.names_parameter(label_of(rows[at]))


def _second_table(row: Row) -> BadInput:
    return BadInput(
        f"{row.place} begins a second table; give it a row of dates and one of points, "
        "as the first has"
    )


class _Head:
    """Which rows describe the samples, and which columns describe the parameters."""

    def __init__(self, rows: list[Row], dated: int, renames: Renames) -> None:
        self._rows, self._dated, self._renames = rows, rows[dated], renames
        named = (at for at, row in enumerate(rows) if "parameter" in map(renames.role, row.cells))
        top = next(named, dated)
        self._width = max(len(row.cells) for row in rows)
        self._roles = [renames.role(rows[top].at(at)) for at in range(self._width)]
        self._dates = dates_in(self._dated, renames)
        below = rows[top + 1 :]
        firsts = (row.cells.index(row.filled()[0]) for row in below)
        self._name_at = self._first("parameter", min(firsts, default=0)) or 0
        right = self._name_at < max(self._dates)
        self._beside = range(self._name_at + 1, self._width) if right else range(self._name_at)
        self._about: dict[str, Row] = {}  # by role
        self._find_about(top)
        self.point = self._about.get("point")
        self._head = [rows[top], self._dated, *self._about.values()]
        self._measured = self._parameter_rows(below)
        titled = any(self._roles[at] == "value" for at in self._beside)  # "Result", beside "RDL"
        self.samples = [
            at
            for at in self._beside
            if self._roles[at] == "value" or not (titled or self._roles[at] in _BESIDE)
            if self._roles[at] in ("", "value") or at in self._dates
            if at >= min(self._dates) or len(self._dates) == 1
            if any(map(has_number if at in self._dates else is_result, self._under(at)))
        ]
        self.first = min(at for at, row in enumerate(rows) if row in self._head)

    def _under(self, at: int) -> list[Cell]:
        return [row.at(at) for row in self._measured]

    def _first(self, role: str, default: int | None = None) -> int | None:
        return self._roles.index(role) if role in self._roles else default

    def _find_about(self, top: int) -> None:
        """The rows that give each sample's point, time of day, zone, unit and type."""
        points: list[tuple[bool, int, int, int]] = []  # the best first
        over = [at for at in self._beside if at >= min(self._dates) or len(self._dates) == 1]
        for at, row in enumerate(self._rows):
            roles = {self._renames.role(cell) for cell in row.filled()}
            names = [text_of(row.at(column)) for column in over if row.at(column) != ""]
            names = [name for name in names if not self._renames.role(name)]
            if row is self._dated or not names or dates_in(row, self._renames):
                continue
            if roles & set(TIME_ROLES) or (all(map(is_clock, names)) and "processed" not in roles):
                self._about.setdefault("time", row)
            elif all(map(is_zone, names)):
                self._about.setdefault("zone", row)
            elif all(map(is_clear_unit, names)) and not self._renames.names_parameter(
                label_of(row)
            ):
                if "unit" in roles or at < top:
                    self._about.setdefault("unit", row)
            elif any(map(known_point, names)) and not any(map(is_result, names)):
                points.append((False, 0, 0, at))
            elif roles & {"point", "sample"}:
                points.append((True, -len(names), "point" not in roles, at))
            elif "kind" in roles or any(map(is_control, names)):
                self._about.setdefault("kind", row)
                points += [(True, -len(names), 2, at)] * (at == top)
            elif at == top:
                points.append((True, -len(names), 2, at))
        if points:
            self._about["point"] = self._rows[min(points)[-1]]
        for *_, at in points:
            if any(is_control(text_of(cell)) for cell in self._rows[at].filled()):
                self._about.setdefault("kind", self._rows[at])

    def _parameter_rows(self, below: list[Row]) -> list[Row]:
        repeats = [row.cells for row in self._head]
        rows = [row for row in below if row.cells not in repeats]
        labels = {cell for row in self._head for cell in row.filled() if self._renames.role(cell)}
        for row in rows:
            if labels & set(row.cells) and (dates_in(row, self._renames) or not has_data(row)):
                raise _second_table(row)
        rows = [row for row in rows if row.at(self._name_at) != ""]
        while (
            rows
            and not has_data(rows[-1])
            and not self._renames.names_parameter(label_of(rows[-1]))
        ):
            rows.pop()  # the notes and signatures at its foot
        return rows

    def _described_by(self, role: str) -> int | None:
        """The column of the parameters' units or bases, which needs no header."""
        others = [at for at in range(self._width) if at not in (self._name_at, *self.samples)]
        for at in others:
            texts = {text_of(row.at(at)) for row in self._measured} - {""}
            if role == "unit" and any(map(is_clear_unit, texts)):
                return at
            if role == "basis" and any(basis_in(text) and len(text) > 1 for text in texts):
                return at
        if role == "unit" and "unit" not in self._roles:
            others = [at for at in others if at not in self._dates]
            texts_at = ((at, text_of(row.at(at))) for at in others for row in self._measured)
            texts_at = (each for each in texts_at if not is_missing(each[1]))
            return next(
                (at for at, text in texts_at if is_unit(text) and not self._roles[at]), None
            )
        return self._first(role)

    def _qualifier_of(self, sample: int) -> int | None:
        """Labs put a column of < signs before each sample, or one of letters after it."""
        for at in (sample + 1, sample - 1):
            if at in self._beside and at not in self.samples:
                texts = {text_of(row.at(at)) for row in self._measured} - {""}
                signs = at < sample and texts and texts <= {"<", ">", "="}
                if signs or (at > sample and self._roles[at] == "qualifier"):
                    return at
        return None

    def table(self) -> Table:
        unit_at, basis_at = self._described_by("unit"), self._described_by("basis")
        headers = ["Date sampled" if is_date(label_of(self._dated)) else label_of(self._dated)]
        roles = dict(enumerate(["sampled", *self._about]))
        for role, row in self._about.items():
            self._renames.meaning(label_of(row))
            headers.append(label_of(row) if role == "time" else role.capitalize())
        qualifiers = {at: self._qualifier_of(at) for at in self.samples}
        qualified = any(at is not None for at in qualifiers.values())
        limits, limit_at = {}, self._first("limit") if self._roles.count("limit") == 1 else None
        for row in self._measured:
            name = text_of(row.at(self._name_at))
            limits[len(headers)] = row.at(limit_at)
            header = with_unit(name, text_of(row.at(unit_at)))
            headers.append(with_basis(header, text_of(row.at(basis_at))))
            headers += [f"{name} qualifier"] * qualified
        turned = [self._turned(at, qualifiers[at], qualified) for at in self.samples]
        return Table(headers, turned, "samples in columns", limits, roles)

    def _turned(self, at: int, qualifier_at: int | None, qualified: bool) -> Row:
        cells = [self._date_over(at)]
        for role, row in self._about.items():
            cells.append(self._point_over(row, at) if role == "point" else row.at(at))
        for row in self._measured:
            cells += [row.at(at), row.at(qualifier_at)][: 1 + qualified]
        return Row(f"column {at + 1}", cells)

    def _date_over(self, column: int) -> Cell:
        """A merged cell has its date in its first column only."""
        if self._dated.at(column) != "" and column >= min(self._dates):
            return self._dated.at(column)
        return self._dates[
            max((at for at in self._dates if at <= column), default=min(self._dates))
        ]

    def _point_over(self, row: Row, column: int) -> Cell:
        """ "Influent" goes for the merged cells to its right."""
        cell = row.at(column)
        if cell == "":
            cell = next((each for each in reversed(row.cells[:column]) if each != ""), "")
            return cell if known_point(text_of(cell)) else ""
        return "" if self._renames.role(cell) in ("value", "parameter") else cell

    def account_for_the_rest(self, account: Account) -> None:
        for at in self.samples:
            if len(self._dates) > 1 and at not in self._dates:
                account.mention("no date in {places}: taken from the left", f"column {at + 1}")
        for row in self._rows[self.first :]:
            used = row in self._measured or any(row.cells == each.cells for each in self._head)
            if holds_numbers(row) and not used:
                account.leave_out("no parameter's results", row.place)
        for at in (at for at in range(self._width) if at not in self.samples):
            for row in self._measured:
                if is_result(row.at(at)):
                    title = text_of(self._head[0].at(at)) or f"column {at + 1}"
                    account.leave_out(f"{title!r}, which is no sample", row.place)
        for row in self._measured:
            if not any(row.at(at) != "" for at in self.samples) and holds_numbers(row):
                account.leave_out("no parameter's results", row.place)
