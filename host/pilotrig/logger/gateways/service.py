"""All that `log --listen` adds to the logger."""

import contextlib
import socket
import ssl
import time
from collections.abc import Callable, Sequence
from typing import Self

from pilotrig.link.address import Address
from pilotrig.link.port import SharedPort
from pilotrig.logger.gateways.gateway import Gateway
from pilotrig.logger.gateways.listener import Listener
from pilotrig.logger.gateways.local import LocalAccess
from pilotrig.logger.gateways.setup import Known

CALL_S = 30  # how long a poll waits for a gateway that is not connected
ONLY_CALL_S = 120  # and the only poll of `--once`
STRANGERS_S = 3600  # between two lines about them


class Service:
    def __init__(
        self,
        place: tuple[str, int],
        known: Sequence[Known],
        say: Callable[[Address, str], None],
        tls: ssl.SSLContext | None = None,
        patience_s: float = CALL_S,
    ) -> None:
        self._say = say
        self._gateways = {one.name: Gateway(one, patience_s) for one in known}
        self._strangers = 0
        self._told_at = float("-inf")
        self._here = Address("tls" if tls else "tcp", *place)
        secrets = {one.secret: one.name for one in known}
        self._listener = Listener(place, secrets, self._admit, self._turned_away, tls)
        self._here = Address(self._here.scheme, place[0], self._listener.port)
        self._local = LocalAccess(self._gateways)
        try:
            self._local.publish()
        except OSError as error:
            say(self._here, f"`status`, `push` and orders cannot come through this logger: {error}")
        say(self._here, "listening for gateways")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._local.close()
        self._listener.close()
        for gateway in self._gateways.values():
            gateway.hang_up()

    @property
    def ports(self) -> dict[str, SharedPort]:
        """By URL."""
        return {gateway.address.url: gateway.port for gateway in self._gateways.values()}

    def _admit(self, name: str, connection: socket.socket, _heard: bytes) -> None:
        with contextlib.suppress(OSError):  # it has hung up already
            self._gateways[name].take(connection)

    def _turned_away(self, host: str, why: str) -> None:
        self._strangers += 1
        if time.monotonic() - self._told_at >= STRANGERS_S:
            self._told_at = time.monotonic()
            self._say(self._here, f"a caller from {host} {why} ({self._strangers} such so far)")
