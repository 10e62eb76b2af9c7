"""Reads records back. The rig itself needs that only for the console's `log`."""

from rigfw import TYPE_CHECKING
from rigfw.base.packing import Unpacker
from rigfw.journal.records import RECORDS

if TYPE_CHECKING:
    from typing import Any


class Record:
    """A valid record, decoded. A sample has `values`; any other kind has `fields`."""

    def __init__(self, data: bytes) -> None:
        body = Unpacker(data[:-2])
        body.count()
        code, dated = divmod(body.count(), 2)
        self.dated = bool(dated)
        self.seq, self.boot, self.time = body.count(), body.count(), body.count()
        self.kind, names = "kind_%d" % code, ""
        for kind, entry in RECORDS.items():
            if entry[0] == code:
                self.kind, names = kind, entry[1]
        self.fields: dict[str, Any] = {}
        for name in names.split():
            if body.more():
                self.fields[name.rstrip("$")] = body.text() if name[-1] == "$" else body.number()
        self.values = []
        while self.kind == "sample" and body.more():
            self.values.append(body.number())


def parse_layout(text: str) -> list[tuple[str, str, int, str]]:
    """(name, kind, decimals, unit) for each channel."""
    rows = [line.split(";", 3) for line in text.split("\n")]
    return [(name, kind, int(decimals), unit) for name, kind, decimals, unit in rows]
