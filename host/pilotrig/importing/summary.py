"""What an import tells the user: what it made of each column, and what to check."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pilotrig.importing.meanings import PARAMETERS, Meaning
from pilotrig.importing.reader import Reader
from pilotrig.plural import counted
from pilotrig.store.incoming import DAY_S, Incoming


@dataclass
class ColumnStats:
    """What was read under one header."""

    points: set[str] = field(default_factory=set)
    values: int = 0
    below_limit: int = 0
    impossible: int = 0
    ends: list[float] = field(default_factory=list)  # the minimum and the maximum


Stats = dict[tuple[str, Meaning], ColumnStats]  # by header and meaning


def describe_column(header: str, meaning: Meaning, column: ColumnStats) -> dict[str, Any]:
    scaled = f"× {meaning.factor:.4g}" if meaning.factor != 1 and not meaning.offset else ""
    least, most = column.ends or (None, None)
    return {
        "header": header,
        "parameter": meaning.parameter,
        "known": meaning.known,
        "unit": meaning.unit,
        "points": sorted(column.points),
        "values": column.values,
        "below_limit": column.below_limit,
        "impossible": column.impossible,
        "least": least,
        "most": most,
        "remark": ", ".join(filter(None, (meaning.remark, scaled))),
    }


def advice(reader: Reader, incoming: Incoming, stats: Stats) -> Iterator[str]:
    if any(column.below_limit for column in stats.values()):
        yield "below the limit, sums count half the limit, or 0 where none is stated"
    ahead, written = incoming.later_than(int(time.time()) + DAY_S)
    if ahead:
        yield (
            f"{counted(ahead, 'value is', 'values are')} dated in the future, first "
            f"{written!r}; check the year, and the order of day and month"
        )
    points = [series.point for series in incoming.series if series.parameter in PARAMETERS]
    replicates = incoming.replicates(PARAMETERS)
    if not points:
        yield (
            "no column is one that reports use; "
            'name them as in --column "HEADER=influent no3_n" --replace'
        )
    elif not {"influent", "effluent"} & set(points) and not (
        replicates and reader.column_of_points
    ):
        name = f"{points[0]}=" if points[0] else ""
        yield (
            "no value is from influent or effluent; "
            f'if some are, give --point "{name}influent" --replace'
        )
    if replicates:
        count = counted(replicates, "value")
        yield f"kept as replicates: {count} with the time and point of another"
    if replicates and reader.column_of_points:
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
