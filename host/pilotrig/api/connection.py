"""Asking a rig what it is doing, and how it is set."""

import json
from typing import Any, Self

from pilotrig.api.arguments import naming_arguments
from pilotrig.link import client, wording
from rigfw.settings.sections import in_order, kind_of
from rigfw.settings.table import Number


def connect(url: str, unit: int = 1, baud: int = 19200, parity: str = "even") -> Connection:
    """Connect to a rig, or raise `Failure` if none answers.

    `url` is a serial port (`/dev/ttyUSB0`, `COM3`), `usb:PORT`, `tcp://HOST:PORT` or
    `rtu+tcp://HOST:PORT`. Use the result in a `with` block, or call its `close`.
    """
    with naming_arguments("unit", "baud", "parity"):
        link = client.connect(url, unit, baud, parity)
        try:
            link.info()
        except BaseException:
            link.line.close()
            raise
    return Connection(link)


class Connection:
    """A rig at the end of a link. Get it from `pilotrig.connect`. It changes nothing on the rig."""

    def __init__(self, link: client.Client) -> None:
        self._link = link

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the port for other programs."""
        self._link.line.close()

    def status(self) -> dict[str, Any]:
        """The rig now, as `status --json` prints it."""
        return wording.status_data(self._link.status())

    def settings(self) -> dict[str, float | str]:
        """Every setting by its dotted key, such as `cycle.batch_l`, in a rig file's units."""
        settings = self._link.settings()
        found: dict[str, float | str] = {}
        for section in in_order(settings):
            for setting in kind_of(section).settings:
                shown = setting.show(settings[section][setting.key])
                number = isinstance(setting, Number)
                found[f"{section}.{setting.key}"] = json.loads(shown) if number else shown
        return found
