"""Setting an incoming file against the stored measurements, and then storing it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pilotrig.errors import Failure
from pilotrig.store import imports
from pilotrig.store.database import Database
from pilotrig.store.imports import Import, Runs, without
from pilotrig.store.incoming import AS_MEASUREMENT, DAY_S, RESULTS, Incoming
from pilotrig.store.measurements import COLUMNS, Measurement, from_row, trim_holdings
from pilotrig.store.schema import WHOLE
from pilotrig.store.versions import ImportOverlap

_SLOTS = f"""FROM spans AS s
    CROSS JOIN measurements AS m ON rig_id = ? AND m.parameter = s.parameter AND m.point = s.point
        AND m.time BETWEEN s.first AND s.last AND m.unit = s.unit AND {WHOLE}"""
# Joins say +m.time, or SQLite would search the results by that range, and not by the one time.
_UNMATCHED = "m.id NOT IN (SELECT stored FROM same)"
_NEW = "r.id NOT IN (SELECT result FROM same)"


class ImportComparison:
    """It keeps three tables beside the incoming values, which must be attached to the database.

    `same` pairs those that are stored already, `clashes` pairs those that contradict a stored one,
    and `outdated` lists the stored ones that are to go.
    """

    def __init__(self, database: Database, rig_id: int, incoming: Incoming) -> None:
        self._database, self._rig_id, self._incoming = database, rig_id, incoming
        self._revision = imports.revision(database)
        self._replaced: list[Import] = []
        self.earlier = imports.listed(database, rig_id)
        run = database.run
        run("CREATE TABLE incoming.same (stored INTEGER PRIMARY KEY, result INTEGER UNIQUE)")
        run("CREATE TABLE incoming.clashes (stored INTEGER PRIMARY KEY, result INTEGER)")
        run("CREATE TABLE incoming.outdated (stored INTEGER PRIMARY KEY)")
        run(  # As each side is unique, replicates are paired one by one.
            f"INSERT OR IGNORE INTO same SELECT m.id, r.id {_SLOTS} CROSS JOIN results AS r"
            " ON r.series = s.id AND r.time = +m.time AND r.value IS m.value AND r.text IS m.text"
            " AND r.below_limit = m.below_limit AND r.quality = m.quality",
            rig_id,
        )
        self.repeated: int = database.value("SELECT count(*) FROM same")
        self.added = incoming.count - self.repeated
        self._repeated_runs = self._runs_of_repeated()
        if self.added:
            run(
                f"INSERT OR IGNORE INTO clashes SELECT m.id, r.id {_SLOTS} AND {_UNMATCHED}"
                f" CROSS JOIN results AS r ON r.series = s.id AND r.time = +m.time AND {_NEW}",
                rig_id,
            )

    def clashes(self) -> Iterator[tuple[Measurement, int]]:
        """Each stored value that the file contradicts, and the id of the file's own."""
        sql = f"SELECT result, {COLUMNS} FROM clashes CROSS JOIN measurements ON id = stored"
        return ((from_row(row), id) for id, *row in self._database.rows(sql))

    def likeness(self, earlier: Import) -> ImportOverlap:
        return ImportOverlap(self._database, earlier, self._incoming)

    def unmatched(self, earlier: Import) -> int:
        """How many of an import's values the file does not have, and would stay as it is."""
        found = imports.select(self._database, "total(id NOT IN outdated)", self._lacked(earlier))
        return sum(int(count) for (count,) in found)

    def _lacked(self, earlier: Import) -> Runs:
        return without(earlier.runs, self._repeated_runs)

    def replace(self, others: list[ImportOverlap]) -> list[Import]:
        """Mark what the file contradicts, and all that its earlier versions brought, to go."""
        self._database.run("INSERT INTO outdated SELECT stored FROM clashes")
        for each in others:
            if each.earlier.time is None and (each.same_name or each.is_version):
                self._outdate_shared_samples(each)
        versions = [each.earlier for each in others if each.earlier.time and each.is_version]
        self._replaced = [
            each
            for each in self.earlier
            if each in versions or any(self._grew_into(each, version) for version in versions)
        ]
        kept = [run for each in self.earlier if each not in self._replaced for run in each.runs]
        self._database.run_many(
            "INSERT OR IGNORE INTO outdated SELECT id FROM measurements WHERE id BETWEEN ? AND ?",
            [run for each in self._replaced for run in without(self._lacked(each), kept)],
        )
        self._replaced += [e for e in self.earlier if e.time is None and self._is_covered(e)]
        return self._replaced

    def _is_covered(self, earlier: Import) -> bool:
        return earlier.source.file == self._incoming.source.file and not self.unmatched(earlier)

    def _grew_into(self, earlier: Import, version: Import) -> bool:
        """A sheet that is imported each week has many versions, each within the next."""
        if earlier.source.file != version.source.file or earlier.time is None:
            return False
        return not imports.count(self._database, without(earlier.runs, version.runs))

    def _outdate_shared_samples(self, likeness: ImportOverlap) -> None:
        """Release 0.1 kept only the name, so one of its imports may be many weeks' files."""
        tomorrow = time.time() + DAY_S
        ids = []
        lacked = self._lacked(likeness.earlier)
        for id, *row in imports.select(self._database, f"id, {COLUMNS}", lacked):
            stored = from_row(row)
            shared = (stored.point, stored.parameter) in likeness.shared_series
            if likeness.share and (shared or stored.text):  # such as a column of points, once text
                misdated = stored.time > max(tomorrow, self._incoming.last)
                ids += [(id,)] if misdated or self._incoming.times_like(stored) else []
        self._database.run_many("INSERT OR IGNORE INTO outdated VALUES (?)", ids)

    def outdated(self) -> Iterator[Measurement]:
        sql = f"SELECT {COLUMNS} FROM outdated CROSS JOIN measurements ON id = stored"
        return map(from_row, self._database.rows(sql))

    @property
    def removed(self) -> int:
        return int(self._database.value("SELECT count(*) FROM outdated"))

    def store(self, progress: Callable[[int, int], object]) -> int:
        """Returns the number of the import. Readers see none of it until the last step."""
        database, incoming = self._database, self._incoming
        again = [each for each in self.earlier if each.source == incoming.source]
        if again and not (
            self.added or self._replaced or without(self._repeated_runs, again[-1].runs)
        ):
            return again[-1].number
        with self._step():
            number = imports.begin(database, self._rig_id, incoming.source)
        for done in range(0, incoming.count if self.added else 0, imports.STEP):
            progress(done, incoming.count)
            with self._step():
                added = self._add(number, done)
            time.sleep(imports.PAUSE_S if added > imports.STEP / 10 else 0)
        with self._step():
            for run in self._repeated_runs:
                imports.hold(database, number, *run)
            database.run("DELETE FROM measurements WHERE id IN outdated")
            for each in self._replaced:
                imports.end(database, each.number, "replaced")
            trim_holdings(database)
            imports.end(database, number, "done")
        return number

    def _runs_of_repeated(self) -> Runs:
        ends = "SELECT stored FROM same WHERE stored + ? NOT IN (SELECT stored FROM same)"
        firsts, lasts = (sorted(id for (id,) in self._database.rows(ends, n)) for n in (-1, 1))
        return list(zip(firsts, lasts, strict=True))

    def _add(self, number: int, done: int) -> int:
        last = self._database.run(
            f"INSERT INTO measurements (rig_id, import_id, {COLUMNS})"
            f" SELECT ?, ?, {AS_MEASUREMENT} FROM {RESULTS}"
            f" WHERE r.id > ? AND r.id <= ? AND {_NEW if self.repeated else 1} ORDER BY r.id",
            *(self._rig_id, number, self._incoming.source.file, done, done + imports.STEP),
        )
        if added := int(self._database.value("SELECT changes()")):
            imports.hold(self._database, number, last - added + 1, last)
        return added

    @contextmanager
    def _step(self) -> Iterator[None]:
        with self._database.transaction():
            if imports.revision(self._database) != self._revision:
                raise Failure(
                    f"another import changed {self._database.path} meanwhile, so nothing of "
                    f"{self._incoming.source.file} was stored; import it again"
                )
            yield
            self._revision = imports.revision(self._database)
