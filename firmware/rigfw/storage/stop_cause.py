"""Why the firmware stopped, left on flash for its next start."""

from rigfw import TYPE_CHECKING
from rigfw.base.errors import MAX_TRACEBACK_CHARS

if TYPE_CHECKING:
    from rigfw.base.types import Flash

FILE = "kept/lastwords"  # a cause on the first line, then any traceback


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
    return cause[:20], traceback[-MAX_TRACEBACK_CHARS:]
