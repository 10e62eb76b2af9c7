"""Keys as they are pressed, without waiting for one. pyserial's miniterm can only block."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator

QUIT_KEY = b"\x1d"  # Ctrl-]
WINDOWS_ARROWS = {"H": "\x1b[A", "P": "\x1b[B", "M": "\x1b[C", "K": "\x1b[D"}
WINDOWS_KEYS = WINDOWS_ARROWS | {"G": "\x1b[H", "O": "\x1b[F", "S": "\x1b[3~"}  # Home, End, Delete


@contextlib.contextmanager
def keyboard() -> Iterator[Callable[[], bytes]]:
    """Yields a function that returns what was pressed since its last call."""
    if sys.platform == "win32":
        import msvcrt

        def code_waits() -> bool:
            """The code waits in a buffer for one character, which `kbhit` does not look at."""
            try:
                msvcrt.ungetwch("x")
            except OSError:
                return True
            msvcrt.getwch()
            return False

        yield lambda: windows_keys(msvcrt.kbhit, msvcrt.getwch, code_waits)
    else:
        import select
        import termios
        import tty

        fd = sys.stdin.fileno()
        before = termios.tcgetattr(fd)
        tty.setraw(fd, termios.TCSANOW)
        try:
            yield (
                lambda: (os.read(fd, 256) or QUIT_KEY) if select.select([fd], [], [], 0)[0] else b""
            )
        finally:
            termios.tcsetattr(fd, termios.TCSADRAIN, before)


def windows_keys(
    waiting: Callable[[], object],
    next_key: Callable[[], str],
    code_waits: Callable[[], bool] | None = None,
) -> bytes:
    """A cursor or function key comes as a prefix and a code. One prefix is also the letter à.

    `code_waits` tells the two apart. Without it, à is a prefix only before a code that is known.
    """
    keys = ""
    while waiting():
        key = next_key()
        if key == "\x00" or (key == "à" and code_waits and code_waits()):
            key = WINDOWS_KEYS.get(next_key(), "")
        elif key == "à" and not code_waits and waiting():
            code = next_key()
            key = WINDOWS_KEYS.get(code, key + code)
        keys += key
    return keys.encode(errors="ignore")
