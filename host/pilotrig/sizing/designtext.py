"""A design's figures, laid out for people and for programs."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import Any

Rows = list[list[str]]  # the first is the heading


def rendered(result: Any, as_json: bool, notes: Sequence[str] = (), **tables: list[Any]) -> str:
    """A result whose fields are `figure`s, or None, and tables whose rows are such results."""
    if as_json:
        rows = {name: [asdict(row) for row in table] for name, table in tables.items()}
        return json.dumps({**(asdict(result) if result else {}), **rows, "notes": list(notes)})
    parts = [_figures(result)] if result else []
    parts += [_table(table) for table in tables.values()]
    parts += [iter([f"note: {note}" for note in notes])] if notes else []
    return "\n\n".join("\n".join(lines) for lines in parts)


def side_by_side(results: Sequence[Any]) -> Rows:
    """A column for each result, and a row for each of its figures."""
    return [
        [", ".join(filter(None, (field.metadata["label"], field.metadata["unit"])))]
        + [_shown(getattr(result, field.name)) for result in results]
        for field in fields(results[0])
    ]


def aligned(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in rows
    )


def _shown(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _figures(result: Any) -> Iterator[str]:
    width = max(len(field.metadata["label"]) for field in fields(result))
    for field in fields(result):
        value = _shown(getattr(result, field.name))
        yield f"{field.metadata['label']:<{width}} {value:>10} {field.metadata['unit']}"


def _table(rows: list[Any]) -> Iterator[str]:
    columns = [
        [field.metadata["label"], field.metadata["unit"]]
        + [_shown(getattr(row, field.name)) for row in rows]
        for field in fields(rows[0])
    ]
    widths = [max(map(len, column)) for column in columns]
    for cells in zip(*columns, strict=True):
        yield "  ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
