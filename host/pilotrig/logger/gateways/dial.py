"""A gateway that dials out and passes bytes on, for the virtual rig."""

import contextlib
import select
import socket
import ssl
import threading
import time
from collections.abc import Callable

from pilotrig.errors import Option
from pilotrig.logger.gateways.setup import host_and_port, parse_secret

REDIAL_S = 1
HEARTBEAT_S = 30
CONNECT_S = 10


class Dialler:
    """`place` is HOST:PORT, or tls://HOST:PORT."""

    def __init__(self, place: str, secret: str, say: Callable[[str], None]) -> None:
        self._tls = ssl.create_default_context() if place.startswith("tls://") else None
        self._place = host_and_port(
            place.removeprefix("tls://").removeprefix("tcp://"), Option("dial")
        )
        self._secret = parse_secret(secret, Option("secret"))
        self._say = say
        self._said = ""

    def start(self) -> socket.socket:
        """Returns the end of the RS-485 line that the rig is to serve."""
        own, rigs = socket.socketpair()
        threading.Thread(target=self._run, args=[own], daemon=True).start()
        return rigs

    def _run(self, bus: socket.socket) -> None:
        while True:
            try:
                with self._connect() as call:
                    self._converse(call, bus)
                self._tell("the logger hung up; dialling again")
            except (OSError, UnicodeError) as error:
                self._tell(f"cannot reach the logger ({error}); dialling again")
            time.sleep(REDIAL_S)

    def _connect(self) -> socket.socket:
        call = socket.create_connection(self._place, CONNECT_S)
        call.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self._tls.wrap_socket(call, server_hostname=self._place[0]) if self._tls else call

    def _converse(self, call: socket.socket, bus: socket.socket) -> None:
        call.sendall(self._secret)
        call.settimeout(0.05)  # TLS has records of its own, which bring no data
        while True:
            ready = select.select([call, bus], [], [], HEARTBEAT_S)[0]
            if not ready:
                call.sendall(self._secret)
            if bus in ready:
                call.sendall(bus.recv(4096))
            if call in ready:
                with contextlib.suppress(TimeoutError):
                    if not (request := call.recv(4096)):
                        return
                    self._tell("the logger has taken the call")
                    bus.sendall(request)

    def _tell(self, news: str) -> None:
        if news != self._said:
            self._said = news
            self._say(news)
