"""The virtual rig's serial ports."""

import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from pilotrig.errors import BadInput, Option


class MemoryPort:
    """What is put into `incoming` the firmware reads; what it writes goes to `on_write`."""

    def __init__(self, on_write: Callable[[bytes], None] | None = None) -> None:
        self.incoming = bytearray()
        self.outgoing = bytearray()
        self.on_write = on_write or self.outgoing.extend

    def any(self) -> int:
        return len(self.incoming)

    def readinto(self, buffer: bytearray, count: int) -> int:
        data = self.incoming[:count]
        del self.incoming[:count]
        buffer[: len(data)] = data
        return len(data)

    def write(self, buffer: bytes | bytearray, count: int) -> int:
        self.on_write(bytes(buffer[:count]))
        return count


class Pty:
    """A pseudo-terminal, reached through a symbolic link."""

    def __init__(self, link: Path) -> None:
        if sys.platform == "win32":
            raise BadInput("Windows has no pseudo-terminals: use ", Option("tcp"), " instead")
        import tty

        if link.exists() and not link.is_symlink():
            raise BadInput(f"{link} exists and is not a link; name another path for the port")
        # Holding the far end open keeps the line up between one user and the next.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._link = link
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(os.ttyname(self._far))

    def fileno(self) -> int:
        return self._near

    def receive(self) -> bytes:
        try:
            return os.read(self._near, 4096)
        except BlockingIOError:
            return b""

    def send(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):  # nobody reads it, as on a real wire
            os.write(self._near, data)

    def close(self) -> None:
        self._link.unlink(missing_ok=True)
        os.close(self._near)
        os.close(self._far)
