"""`pilotrig console`: a terminal on the rig's USB port."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

import typer

from pilotrig.errors import BadInput

app = typer.Typer()


@app.command()
def console(
    port: Annotated[
        str | None, typer.Option(help="The USB port, such as COM3. By default, the only board.")
    ] = None,
    transcript: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add the session to this text file.")
    ] = None,
) -> None:
    """Open the rig's console. Lines piped in are run as a script."""
    from pilotrig.device.console import Screen, Session, converse, play
    from pilotrig.link.usb import find_board
    from pilotrig.overwriting import check_target

    if port and "://" in port:
        raise BadInput("the console is on the rig's USB port; give that with --port, not a URL")
    if transcript:
        check_target(transcript, "--transcript", "transcript")
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(transcript.open("a", encoding="utf-8")) if transcript else None
        screen = Screen(file)
        session = Session(lambda: port.removeprefix("usb:") if port else find_board(), screen)
        stack.callback(session.close)
        stack.callback(screen.finish)
        if sys.stdin.isatty():
            converse(session)
        else:
            play(session, sys.stdin.buffer)
