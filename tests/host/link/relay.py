"""A cellular link on loopback: it delays what it passes on, drops connections, and counts."""

import contextlib
import queue
import random
import socket
import threading
import time

HEADER_BYTES = 52  # IPv4 and TCP, with timestamps
CONNECTION_PACKETS = 7  # three to open it, and four to close it


class Relay:
    """`jitter` is a share of the round trip, either way. `drop` is the chance that a message
    breaks its connection instead of arriving."""

    def __init__(self, url, round_trip_s=0.0, jitter=0.0, drop=0.0, seed=1):
        self.round_trip_s, self.jitter, self.drop = round_trip_s, jitter, drop
        self.connections = self.dropped = self.messages = self.payload = 0
        self._random = random.Random(seed)
        self._sockets = []
        scheme, _, place = url.partition("://")
        self._target = "127.0.0.1", int(place.rpartition(":")[2])
        self._server = socket.create_server(("127.0.0.1", 0))
        self.url = f"{scheme}://127.0.0.1:{self._server.getsockname()[1]}"

    def __enter__(self):
        _start(self._accept)
        return self

    def __exit__(self, *_):
        _cut(self._server)
        self.cut()

    @property
    def billed(self):
        """Bytes, if each message is a packet and is acknowledged by a packet of its own."""
        packets = 2 * self.messages + CONNECTION_PACKETS * self.connections
        return self.payload + HEADER_BYTES * packets

    def cut(self):
        """Break every connection."""
        _cut(*self._sockets)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, far = self._server.accept()[0], socket.create_connection(self._target)
                self.connections += 1
                self._sockets += [near, far]
                for one in (near, far):
                    one.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for source, sink in ((near, far), (far, near)):
                    under_way = queue.SimpleQueue()
                    _start(self._take, source, under_way)
                    _start(self._give, under_way, source, sink)

    def _take(self, source, under_way):
        with contextlib.suppress(OSError):
            while data := source.recv(4096):
                self.messages += 1
                self.payload += len(data)
                delay_s = self.round_trip_s / 2 * (1 + self.jitter * self._random.uniform(-1, 1))
                if self._random.random() < self.drop:
                    self.dropped += 1
                    break
                under_way.put((time.monotonic() + delay_s, data))
        under_way.put(None)

    def _give(self, under_way, source, sink):
        with contextlib.suppress(OSError):
            for due, data in iter(under_way.get, None):
                time.sleep(max(0, due - time.monotonic()))
                sink.sendall(data)
        _cut(source, sink)


def _start(work, *args):
    threading.Thread(target=work, args=args, daemon=True).start()


def _cut(*sockets):
    for one in sockets:
        with contextlib.suppress(OSError):
            one.shutdown(socket.SHUT_RDWR)
        one.close()
