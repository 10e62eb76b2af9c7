"""The arguments and flags that several groups of commands take, and their warnings."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilotrig.errors import Failure

if TYPE_CHECKING:
    from pilotrig.tables.rigfile import RigFile

URL_HELP = "A serial port, usb:PORT, tcp://HOST:PORT, rtu+tcp://HOST:PORT or gateway://NAME."

File = Annotated[Path, typer.Argument(metavar="FILE", help="The rig file.")]
Db = Annotated[Path, typer.Option(metavar="FILE", help="The season database.")]
Name = Annotated[
    str | None, typer.Option("--name", metavar="NAME", help="The rig, if the database has several.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Url = Annotated[str, typer.Option("--rig", metavar="URL", help=URL_HELP)]
Unit = Annotated[int, typer.Option(metavar="N", help="The rig's Modbus address.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")]
Baud = Annotated[int, typer.Option(metavar="N", help="The speed of a serial port.")]
Parity = Annotated[str, typer.Option(metavar="even|odd|none", help="Its parity.")]


def ask(question: str, otherwise: str) -> None:
    """Go on only after a yes. `otherwise` says what was left undone."""
    try:
        answer = input(f"{question} [y/N] ")
    except EOFError:
        print()
        raise Failure(f"nobody answered, so {otherwise}; add --yes to go on unasked") from None
    if answer.strip().lower() not in ("y", "yes"):
        raise Failure(otherwise)


def warn(described: "RigFile") -> None:
    """Point out what is allowed, but unlikely to work."""
    from pilotrig.analysis.feasibility import warnings

    for warning in warnings(described.settings):
        print(f"warning: {described.path}: {warning}", file=sys.stderr)
