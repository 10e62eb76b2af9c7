"""`log`: collect journals into the database, and pass the news on."""

import signal
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilotrig.cli.common import URL_HELP, Baud, Parity
from pilotrig.errors import BadInput, require_extra

if TYPE_CHECKING:
    from pilotrig.link.address import Address
    from pilotrig.link.sender import Outlet

app = typer.Typer()


@app.command()
def log(
    urls: Annotated[
        list[str],
        typer.Option("--rig", metavar="URL[@UNIT]", help=f"{URL_HELP} Repeat it for more rigs."),
    ],
    db: Annotated[Path, typer.Option(metavar="FILE", help="The database; made if it is new.")],
    units: Annotated[
        list[int] | None,
        typer.Option("--unit", metavar="N", help="The Modbus address, 1 if not given; repeatable."),
    ] = None,
    baud: Baud = 19200,
    parity: Parity = "even",
    once: Annotated[bool, typer.Option("--once", help="Catch up and exit.")] = False,
    every_s: Annotated[float, typer.Option(metavar="S", help="Seconds between visits.")] = 10,
    alert: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", envvar="PILOTRIG_ALERT", help="An Apprise URL; repeatable."),
    ] = None,
    silent_min: Annotated[
        float, typer.Option(metavar="MIN", help="Alert when a rig has not answered for this long.")
    ] = 15,
    mqtt: Annotated[
        str | None,
        typer.Option(metavar="URL", envvar="PILOTRIG_MQTT", help="Publish to mqtt://HOST/PREFIX."),
    ] = None,
    set_clock: Annotated[
        bool, typer.Option("--set-clock", help="This computer's clock is right: set the rig's.")
    ] = False,
    unmetered: Annotated[
        bool, typer.Option("--unmetered", help="Read the whole status at every visit.")
    ] = False,
    hang_up: Annotated[
        bool, typer.Option("--hang-up", help="Free a gateway's connection between visits.")
    ] = False,
) -> None:
    """Collect the journals of one or more rigs, until Ctrl-C."""
    from pilotrig.link import logger
    from pilotrig.link.address import parse_address
    from pilotrig.link.display import Terminal

    if not 0.05 <= every_s <= 86_400:
        raise BadInput("--every-s takes 0.05 to 86400 seconds")
    if not 0 <= silent_min <= 100_000:
        raise BadInput("--silent-min takes 0 to 100000 minutes")
    addresses = [parse_address(url, unit, baud, parity) for url in urls for unit in units or [1]]

    def outlets_for(address: "Address") -> "list[Outlet]":
        outlets: list[Outlet] = []
        if alert:
            require_extra("alerts", "apprise")
            from pilotrig.link.alerts import Alerts

            outlets += [Alerts(url, address, db, 60 * silent_min) for url in dict.fromkeys(alert)]
        if mqtt:
            require_extra("mqtt", "paho")
            from pilotrig.link.mqtt import Publisher

            outlets.append(Publisher(mqtt, db))
        return outlets

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with Terminal() as display:
        distinct = list(dict.fromkeys(addresses))
        options = logger.Options(set_clock, unmetered, hang_up)
        pace_s = None if once else every_s
        if not logger.run(distinct, db, display, outlets_for, pace_s, stop, options):
            raise typer.Exit(1)
