"""Why the firmware stopped, left on flash for its next start."""

import io
import sys

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from rigfw.hardware.interface import Flash

FILE = "kept/lastwords"  # a cause on the first line, then any traceback
LONGEST_TRACEBACK = 600


def leave(flash: "Flash", cause: str, traceback: str = "") -> None:
    try:
        flash.write(FILE, (cause + "\n" + traceback).encode())
    except OSError:
        pass  # the next start then sees only the reset cause


def take(flash: "Flash") -> tuple[str, str]:
    """(cause, traceback); empty if none was left."""
    try:
        data = flash.read(FILE)
        flash.remove(FILE)
        cause, _, traceback = data.decode().partition("\n")
    except (OSError, UnicodeError):
        return "", ""
    return cause[:20], traceback[-LONGEST_TRACEBACK:]


def traceback_of(error: BaseException) -> str:
    out = io.StringIO()
    print_exception = getattr(sys, "print_exception", None)
    if print_exception:
        print_exception(error, out)
    else:  # CPython
        __import__("traceback").print_exception(error, file=out)
    return out.getvalue()[-LONGEST_TRACEBACK:]
