"""A design's figures, laid out for people and for programs."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from pilotrig.text_table import Rows, format_table


def rendered(result: Any, as_json: bool, notes: Sequence[str] = (), **tables: list[Any]) -> str:
    """A result whose fields are `figure`s, or None, and tables whose rows are such results."""
    if as_json:
        rows = {name: [asdict(row) for row in table] for name, table in tables.items()}
        return json.dumps({**(asdict(result) if result else {}), **rows, "notes": list(notes)})
    parts = [_figures(result)] if result else []
    parts += [_table(table) for table in tables.values()]
    parts += ["\n".join(f"note: {note}" for note in notes)] if notes else []
    return "\n\n".join(parts)


def side_by_side(results: Sequence[Any]) -> Rows:
    """A column for each result, and a row for each of its figures."""
    return [[", ".join(filter(None, row[:2])), *row[2:]] for row in _cells(results)]


def _shown(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _figures(result: Any) -> str:
    return format_table(
        [(label, f"{value:>9} {unit}") for label, unit, value in _cells([result])], "<"
    )


def _table(results: list[Any]) -> str:
    return format_table(list(zip(*_cells(results), strict=True)), ">")


def _cells(results: Sequence[Any]) -> Rows:
    """For each figure: its label, its unit, and its value in each result."""
    return [
        [field.metadata["label"], field.metadata["unit"]]
        + [_shown(getattr(result, field.name)) for result in results]
        for field in fields(results[0])
    ]
