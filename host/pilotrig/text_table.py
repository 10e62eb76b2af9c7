"""The one printer of tables for a terminal."""

from collections.abc import Sequence

Rows = list[list[str]]  # the first is the heading


def format_table(rows: Sequence[Sequence[str]], align: str = "<>", max_width: int = 999) -> str:
    """`align` has < (left) or > (right) for each column, and its last holds for the rest.

    A cell longer than `max_width` is printed whole, but does not widen its column.
    """
    widths = [min(max_width, max(map(len, column))) for column in zip(*rows, strict=True)]
    specs = [f"{align[min(n, len(align) - 1)]}{width}" for n, width in enumerate(widths)]
    return "\n".join("  ".join(map(format, row, specs, strict=False)).rstrip() for row in rows)
