"""A cabinet as the tables that an electrician works from."""

import re
from typing import NamedTuple

from pilotrig.cabinet.parts import Cabinet


class PrintedTable(NamedTuple):
    heads: tuple[str, ...]
    rows: list[tuple[str, ...]]


def natural(label: str) -> list[str]:
    """A key that sorts X2:9 before X2:11."""
    return [part.zfill(4) for part in re.findall(r"\d+|\D+", label)]


def tables(cabinet: Cabinet) -> dict[str, PrintedTable]:
    cables = sorted(cabinet.cables, key=lambda cable: natural(next(iter(cable.cores))))
    numbered = [(f"W{number}", cable) for number, cable in enumerate(cables, 1)]
    devices = sorted(cabinet.devices, key=lambda device: natural(device.label))
    return {
        "terminals": PrintedTable(
            ("Terminal", "Inside, to", "Cable", "Outside, to", "Core"),
            [
                (terminal, _inside(cabinet, terminal), label, cable.to, core)
                for label, cable in numbered
                for terminal, core in cable.cores.items()
            ],
        ),
        "cables": PrintedTable(
            ("Cable", "To", "Cores", "Terminals"),
            [(label, c.to, c.kind, ", ".join(c.cores)) for label, c in numbered],
        ),
        "devices": PrintedTable(
            ("Label", "Is", "Rating"), [(d.label, d.purpose, d.rating) for d in devices]
        ),
        "wires": PrintedTable(
            ("Wire", "From", "To", "Size"),
            [(str(number), *wire) for number, wire in enumerate(cabinet.wires, 1)],
        ),
    }


def _inside(cabinet: Cabinet, terminal: str) -> str:
    wires = (wire for wire in cabinet.wires if terminal in wire[:2])
    return ", ".join(wire.end if wire.start == terminal else wire.start for wire in wires)
