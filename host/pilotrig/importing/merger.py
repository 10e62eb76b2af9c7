"""Comparing a file's values with those in the database, and storing or refusing them."""

from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any

from pilotrig.errors import BadInput
from pilotrig.importing.grid import Progress
from pilotrig.importing.meanings import PARAMETERS
from pilotrig.importing.zones import iso
from pilotrig.plural import counted
from pilotrig.store import imports, rigs
from pilotrig.store.comparison import ImportComparison
from pilotrig.store.database import Database
from pilotrig.store.incoming import Incoming
from pilotrig.store.measurements import Measurement
from pilotrig.store.quality import GOOD
from pilotrig.store.versions import ImportOverlap

MAX_LISTED = 20  # removed values, each in a note of its own


class Merger:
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
            comparison = ImportComparison(database, rig.id, incoming)
            (self._replace if replace else self._check_conflicts)(comparison)
            return {
                "import": None if dry_run else comparison.store(partial(progress, "Storing")),
                "added": comparison.added,
                "repeated": comparison.repeated,
                "removed": comparison.removed,
            }

    def _check_conflicts(self, comparison: ImportComparison) -> None:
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
        self._check_values(comparison)
        for version in (each.earlier for each in related if each.is_version):
            self._notes.append(
                f"import {version.number} ({version.source.file}) is an earlier version of this "
                f"file, and has {counted(comparison.unmatched(version), 'value')} that this one "
                "lacks or reads in another way; both are kept, and --replace removes the old"
            )

    def _check_values(self, comparison: ImportComparison) -> None:
        """A value that contradicts a stored one stops the import if reports use its parameter."""
        known, others, first = 0, 0, None
        for stored, id in comparison.clashes():
            if stored.parameter in PARAMETERS:
                known, first = known + 1, first or (stored, id)
            else:
                others += 1
        if first:
            stored, id = first
            raise BadInput(
                f"{self._incoming.source.file} differs from the database in "
                f"{counted(known, 'value')}, first in {_describe(self._incoming.with_id(id))}, "
                f"where {stored.source} gave {_format_value(stored)}. If it corrects them, "
                "give --replace; if it is from another place, name that with --point"
            )
        if others:
            self._notes.append(
                f"the database has {counted(others, 'value')} that this file contradicts; "
                "both are kept, and --replace removes the old"
            )

    def _replace(self, comparison: ImportComparison) -> None:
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
            self._notes += self._kept_note(likeness, comparison.unmatched(likeness.earlier))

    def _kept_note(self, likeness: ImportOverlap, count: int) -> Iterator[str]:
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
        if number < MAX_LISTED:
            yield f"--replace removes {_describe(each)}, from {each.source}"
        else:
            count, first, last = rest.get(each.source, (0, each.time, each.time))
            rest[each.source] = count + 1, min(first, each.time), max(last, each.time)
    for source, (count, first, last) in rest.items():
        yield f"and {count} more from {source}, {iso(first)} to {iso(last)}"


def _describe(measurement: Measurement) -> str:
    name = f"{measurement.point} {measurement.parameter}".strip()
    return f"{name} at {iso(measurement.time)}: {_format_value(measurement)}"


def _format_value(measurement: Measurement) -> str:
    if measurement.value is None:
        return measurement.text or "ND"
    mark = "" if measurement.quality == GOOD else f" ({measurement.quality})"
    return f"{'<' * measurement.below_limit}{measurement.value:g}{mark}"
