"""Taking a file into the season database: all of it, or nothing."""

import gc
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from pilotrig.errors import BadInput
from pilotrig.importing.grid import Progress, no_progress
from pilotrig.importing.meanings import PARAMETERS, Meaning
from pilotrig.importing.options import ReadOptions
from pilotrig.importing.reader import Reader, Results
from pilotrig.importing.samples import Block
from pilotrig.importing.zones import iso
from pilotrig.plural import counted
from pilotrig.store import imports, rigs
from pilotrig.store.comparison import Comparison
from pilotrig.store.database import Database, open_database
from pilotrig.store.imports import Source
from pilotrig.store.incoming import DAY_S, Incoming, Series, receiving
from pilotrig.store.measurements import Measurement
from pilotrig.store.quality import GOOD
from pilotrig.store.versions import Likeness

MOST_LISTED = 20


@dataclass
class _Tally:
    """What was read under one header."""

    points: set[str] = field(default_factory=set)
    values: int = 0
    below_limit: int = 0
    impossible: int = 0
    ends: list[float] = field(default_factory=list)  # the least and the most


def import_file(
    path: Path,
    db: Path,
    options: ReadOptions,
    name: str | None = None,
    dry_run: bool = False,
    replace: bool = False,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Returns what was understood and done, as `import --json` prints it."""
    reader = Reader(path, options, progress=progress)
    tallies: dict[tuple[str, Meaning], _Tally] = {}
    with receiving(Source(reader.source, "")) as incoming, _collecting_seldom():
        for block, found in reader.blocks():
            _receive(incoming, block, found, tallies)
        incoming.source = Source(reader.source, reader.digest, _part(options))
        incoming.finish()
        notes = [*reader.account.all_notes(), *_advice(reader, incoming, tallies)]
        done: dict[str, Any] = {
            "import": None,
            "added": incoming.count,
            "repeated": 0,
            "removed": 0,
        }
        progress("Comparing", 0, 0)
        if not dry_run or db.exists():
            with open_database(db, create=not dry_run, readonly=dry_run) as database:
                if not dry_run or rigs.rigs(database):
                    merging = _Merging(database, incoming, notes)
                    done = merging.run(name, replace, dry_run, progress)
    return {
        "rows": reader.rows,
        "first": iso(incoming.first),
        "last": iso(incoming.last),
        "layout": "; ".join(reader.layouts),
        "columns": [_described(*key, tally) for key, tally in tallies.items()],
        **done,
        "dry_run": dry_run,
        "notes": notes,
        "left_out": [each._asdict() for each in reader.account.left_out()],
    }


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Rows come and go by the million, and looking for cycles among them takes a tenth longer."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _part(options: ReadOptions) -> str:
    flags = {"--sheet": options.sheet, "--from": options.first, "--to": options.last}
    return " ".join(f"{flag} {value}" for flag, value in flags.items() if value)


def _receive(
    incoming: Incoming,
    block: Block,
    found: list[Results],
    tallies: dict[tuple[str, Meaning], _Tally],
) -> None:
    times, written = block.times, (sample.written for sample in block.samples)
    first = incoming.add_samples(list(zip(times, written, block.day_only, strict=True)))
    for header, meaning, point, rows, values in found:
        series = Series(point, meaning.parameter, meaning.unit)
        numbers, texts, belows, qualities, _ = zip(*values, strict=True)
        ids: Sequence[int] = range(first, first + len(times))
        when = times
        if len(rows) < len(times):
            ids, when = [first + row for row in rows], [times[row] for row in rows]
        tally = tallies.setdefault((header, meaning), _Tally())
        impossible = len(values) - qualities.count(GOOD)
        if impossible or any(belows) or None in numbers:
            incoming.add_values(
                series, zip(ids, when, numbers, texts, belows, qualities, strict=True)
            )
            numbers = tuple(v.value for v in values if v.value is not None and v.quality == GOOD)
        else:
            incoming.add_numbers(series, zip(ids, when, numbers, strict=True))
        tally.points.add(point)
        tally.values += len(values)
        tally.below_limit += sum(belows)
        tally.impossible += impossible
        if ends := [*tally.ends, *numbers]:
            tally.ends = [min(ends), max(ends)]


class _Merging:
    """Sets the file against the database, and says why if it cannot go in."""

    def __init__(self, database: Database, incoming: Incoming, notes: list[str]) -> None:
        self._database, self._incoming, self._notes = database, incoming, notes

    def run(
        self, name: str | None, replace: bool, dry_run: bool, progress: Progress
    ) -> dict[str, Any]:
        database, incoming = self._database, self._incoming
        if not dry_run:
            imports.discard_unfinished(database)
        # A small file holds the lock throughout, so that imports side by side cannot disturb it.
        at_once = incoming.count <= imports.STEP / 10 and not dry_run
        with incoming.attached_to(database), database.transaction() if at_once else nullcontext():
            rig = rigs.find_rig(database, name, create=not dry_run)
            comparison = Comparison(database, rig.id, incoming)
            (self._replace if replace else self._check)(comparison)
            return {
                "import": None if dry_run else comparison.store(partial(progress, "Storing")),
                "added": comparison.added,
                "repeated": comparison.repeated,
                "removed": comparison.removed,
            }

    def _check(self, comparison: Comparison) -> None:
        source = self._incoming.source
        related = [
            comparison.likeness(each)
            for each in comparison.earlier
            if each.source.file == source.file or each.source.digest == source.digest
            if comparison.added and comparison.unmatched(each)
        ]
        for each in related:
            if (moved := each.moved()) and moved.new:
                raise BadInput(
                    f"{source.file} was imported before with another --timezone or --date-order, "
                    f"or without its times of day: {moved.new.written!r} was "
                    f"{iso(moved.stored.time)} then, and is {iso(moved.new.time)} now. "
                    "Give the same flags as then; or, if those were wrong, add --replace"
                )
        counts: Counter[bool] = Counter()
        first = None
        for stored, id in comparison.clashes():
            counts[stored.parameter in PARAMETERS] += 1
            first = first or ((stored, id) if stored.parameter in PARAMETERS else None)
        if first:
            raise BadInput(
                f"{source.file} differs from the database in {counted(counts[True], 'value')}, "
                f"first in {_told(self._incoming.with_id(first[1]))}, where "
                f"{first[0].source} gave {_shown(first[0])}. If it corrects them, give --replace; "
                "if it is from another place, name that with --point"
            )
        if counts[False]:
            self._notes.append(
                f"the database has {counted(counts[False], 'value')} that this file contradicts; "
                "both are kept, and --replace removes the old"
            )
        for version in (each.earlier for each in related if each.is_version):
            self._notes.append(
                f"import {version.number} ({version.source.file}) is an earlier version of this "
                f"file, and has {counted(comparison.unmatched(version), 'value')} that this one "
                "lacks or reads in another way; both are kept, and --replace removes the old"
            )

    def _replace(self, comparison: Comparison) -> None:
        others = [comparison.likeness(each) for each in comparison.earlier]
        replaced = comparison.replace(others)
        for each in replaced:
            self._notes.append(f"it takes the place of import {each.number} ({each.source.file})")
        self._notes += _removals(comparison.outdated())
        kept = [each for each in others if each.earlier not in replaced]
        doubtful = [each for each in kept if each.share] or [
            each for each in kept if each.same_name and not replaced
        ][-1:]
        for likeness in doubtful:
            self._notes += self._spared(likeness, comparison.unmatched(likeness.earlier))

    def _spared(self, likeness: Likeness, count: int) -> Iterator[str]:
        earlier = likeness.earlier
        if count:
            yield (
                f"import {earlier.number} ({earlier.source.file}) keeps {counted(count, 'value')} "
                "that this file lacks, as the two share too few samples to be versions of one "
                f'file. If they are: pilotrig imports --db "{self._database.path}" '
                f"--withdraw {earlier.number}"
            )


def _removals(removed: Iterator[Measurement]) -> Iterator[str]:
    rest: dict[str, tuple[int, int, int]] = {}  # by source: how many, the first and the last time
    for number, each in enumerate(removed):
        if number < MOST_LISTED:
            yield f"--replace removes {_told(each)}, from {each.source}"
        else:
            count, first, last = rest.get(each.source, (0, each.time, each.time))
            rest[each.source] = count + 1, min(first, each.time), max(last, each.time)
    for source, (count, first, last) in rest.items():
        yield f"and {count} more from {source}, {iso(first)} to {iso(last)}"


def _told(measurement: Measurement) -> str:
    name = f"{measurement.point} {measurement.parameter}".strip()
    return f"{name} at {iso(measurement.time)}: {_shown(measurement)}"


def _shown(measurement: Measurement) -> str:
    if measurement.value is None:
        return measurement.text or "ND"
    mark = "" if measurement.quality == GOOD else f" ({measurement.quality})"
    return f"{'<' * measurement.below_limit}{measurement.value:g}{mark}"


def _described(header: str, meaning: Meaning, tally: _Tally) -> dict[str, Any]:
    scaled = f"× {meaning.factor:.4g}" if meaning.factor != 1 and not meaning.offset else ""
    least, most = tally.ends or (None, None)
    return {
        "header": header,
        "parameter": meaning.parameter,
        "known": meaning.known,
        "unit": meaning.unit,
        "points": sorted(tally.points),
        "values": tally.values,
        "below_limit": tally.below_limit,
        "impossible": tally.impossible,
        "least": least,
        "most": most,
        "remark": ", ".join(filter(None, (meaning.remark, scaled))),
    }


def _advice(
    reader: Reader, incoming: Incoming, tallies: dict[tuple[str, Meaning], _Tally]
) -> Iterator[str]:
    if any(tally.below_limit for tally in tallies.values()):
        yield "below the limit, sums count half the limit, or 0 where none is stated"
    ahead, written = incoming.later_than(int(time.time()) + DAY_S)
    if ahead:
        yield (
            f"{counted(ahead, 'value is', 'values are')} dated in the future, first "
            f"{written!r}; check the year, and the order of day and month"
        )
    points = [series.point for series in incoming.series if series.parameter in PARAMETERS]
    twice = incoming.replicates(PARAMETERS)
    if not points:
        yield (
            "no column is one that reports use; "
            'name them as in --column "HEADER=influent no3_n" --replace'
        )
    elif not {"influent", "effluent"} & set(points) and not (twice and reader.column_of_points):
        name = f"{points[0]}=" if points[0] else ""
        yield (
            "no value is from influent or effluent; "
            f'if some are, give --point "{name}influent" --replace'
        )
    if twice:
        yield f"kept as replicates: {counted(twice, 'value')} with the time and point of another"
    if twice and reader.column_of_points:
        header, name = reader.column_of_points
        yield (
            f"if {header!r} names the sampling points, "
            f'give --column "{header}=point" --point "{name}=influent" --replace'
        )


def summary_lines(done: dict[str, Any]) -> Iterator[str]:
    yield f"{counted(done['rows'], 'row')} ({done['layout']}), {done['first']} to {done['last']}"
    width = min(36, max(len(column["header"]) for column in done["columns"]))
    for column in done["columns"]:
        points = [point for point in column["points"] if point]
        where = f" at {', '.join(points)}" if 0 < len(points) < 5 else ""
        where = where or (f" at {len(points)} points" if points else "")
        facts = [counted(column["values"], "value")]
        if column["least"] is not None:
            facts.append(f"{column['least']:g} to {column['most']:g} {column['unit']}".strip())
        if column["below_limit"]:
            facts.append(f"{column['below_limit']} below the limit")
        if column.get("impossible"):
            facts.append(f"{column['impossible']} impossible")
        remark = f" ({column['remark']})" if column["remark"] else ""
        name = column["parameter"] if column["known"] else "its own name"
        yield f"  {column['header']:<{width}}  as {name}{where}: {', '.join(facts)}{remark}"
    for note in done["notes"]:
        yield f"note: {note}"
    counts = f"{counted(done['added'], 'value')} added, "
    counts += f"{counted(done['repeated'], 'was', 'were')} there already"
    counts += f", {done['removed']} replaced or removed" if done["removed"] else ""
    if done["dry_run"]:
        yield f"Dry run, nothing was written. It would be: {counts}."
    else:
        yield f"{counts}. This is import {done['import']}."
