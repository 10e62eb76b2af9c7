"""Joins the virtual rig's ports to the outside: pseudo-terminals, and a Modbus TCP gateway."""

import contextlib
import selectors
import socket
import struct
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from pilotrig.errors import Failure, Option
from pilotrig.virtual.ports import MemoryPort, Pty
from rigfw.base.byteops_python import crc16

NO_REPLY_S = 0.25  # then the line is free for the next master
TARGET_SILENT = 0x0B


@dataclass
class Request:
    data: bytes
    reply: Callable[[bytes], None]
    no_reply: Callable[[], None] = field(default=lambda: None)
    master: object = None


class Wires:
    """Masters take turns on the one RS-485 line, as they would behind a real gateway."""

    def __init__(self, bus: MemoryPort, usb: MemoryPort) -> None:
        self._bus, self._usb = bus, usb
        self._selector = selectors.DefaultSelector()
        self._open = contextlib.ExitStack()
        self._queue: deque[Request] = deque()
        self._current: Request | None = None
        self._deadline = 0.0
        bus.on_write = self._reply
        usb.on_write = lambda data: None

    def close(self) -> None:
        self._open.close()
        self._selector.close()

    def link_bus(self, link: Path) -> None:
        pty = self._open.enter_context(contextlib.closing(Pty(link)))
        self._watch(pty, lambda: self._queue.append(Request(pty.receive(), pty.send, master=pty)))

    def link_console(self, link: Path) -> None:
        pty = self._open.enter_context(contextlib.closing(Pty(link)))
        self._usb.on_write = pty.send
        self._watch(pty, lambda: self._usb.incoming.extend(pty.receive()))

    def listen(self, host: str, port: int) -> int:
        """Serve Modbus TCP and RTU over TCP on one port. Returns that port."""
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            server = self._open.enter_context(socket.create_server((host, port), family=family))
        except OSError as error:
            raise Failure(
                f"cannot listen on {host}:{port}: {error}. Try another ", Option("tcp")
            ) from None
        self._watch(server, partial(self._accept, server))
        return int(server.getsockname()[1])

    def serve(self, master: socket.socket) -> None:
        """Answer what comes over a connection that is open already."""
        master.setblocking(False)
        self._watch(master, partial(self._receive, master, bytearray()))

    def pump(self, wait_s: float) -> None:
        """Move bytes, waiting for some for at most `wait_s`."""
        if self._selector.get_map():
            for key, _ in self._selector.select(0 if self._queue and not self._current else wait_s):
                key.data()
        else:
            time.sleep(wait_s)
        current = self._current
        if current and not self._bus.incoming and time.monotonic() > self._deadline:
            self._current = None
            current.no_reply()
        # The rest of a split frame follows its start; any other master waits.
        while self._queue and (not self._current or self._queue[0].master is self._current.master):
            self._current = self._queue.popleft()
            self._bus.incoming += self._current.data
            self._deadline = time.monotonic() + NO_REPLY_S

    def _watch(self, source: Pty | socket.socket, ready: Callable[[], None]) -> None:
        self._selector.register(source, selectors.EVENT_READ, ready)

    def _reply(self, frame: bytes) -> None:
        current, self._current = self._current, None
        if current:
            current.reply(frame)

    def _accept(self, server: socket.socket) -> None:
        with contextlib.suppress(OSError):
            client, _ = server.accept()
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.serve(client)

    def _receive(self, client: socket.socket, heard: bytearray) -> None:
        try:
            data = client.recv(4096)
        except OSError:
            data = b""
        if not data:
            self._selector.unregister(client)
            client.close()
            return
        heard += data
        send = partial(_send, client)
        while heard:
            if not _may_be_mbap(heard):
                self._queue.append(Request(bytes(heard), send, master=client))
                heard.clear()
            elif len(heard) >= 8 and len(heard) >= (size := 6 + heard[5]):
                self._queue.append(_from_mbap(bytes(heard[:size]), send))
                del heard[:size]
            else:
                return


def _may_be_mbap(heard: bytearray) -> bool:
    if any(heard[2:5]):
        return False
    if len(heard) < 8:
        return True
    # An RTU request for address 0 has the same zeros. Its CRC tells the two apart.
    whole_mbap = len(heard) > 8 and len(heard) == 6 + heard[5]
    return heard[5] >= 2 and (whole_mbap or crc16(heard, 0, len(heard)) != 0)


def _from_mbap(message: bytes, send: Callable[[bytes], None]) -> Request:
    def answer(unit_and_pdu: bytes) -> None:
        send(message[:4] + struct.pack(">H", len(unit_and_pdu)) + unit_and_pdu)

    def no_reply() -> None:
        if message[6]:
            answer(bytes([message[6], message[7] | 0x80, TARGET_SILENT]))

    frame = message[6:] + struct.pack("<H", crc16(message, 6, len(message)))
    return Request(frame, lambda reply: answer(reply[:-2]), no_reply, master=object())


def _send(client: socket.socket, data: bytes) -> None:
    with contextlib.suppress(OSError):
        client.sendall(data)
