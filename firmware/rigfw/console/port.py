"""All of the console that stays in memory while nobody is there."""

from rigfw import TYPE_CHECKING, lazy

if TYPE_CHECKING:
    from rigfw.console.terminal import Terminal
    from rigfw.rig import Rig


class ConsolePort:
    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self._terminal: Terminal | None = None
        self._history: list[bytes] = []

    def poll(self) -> bool:
        """Do one bounded piece of work. True if more is waiting."""
        if not self._terminal:
            if not self._rig.hardware.usb.any():
                return False
            self._terminal = lazy.load("console.terminal").Terminal(self._rig, self._history)
            return True
        more = self._terminal.poll()
        if self._terminal.deserted:  # and the next visitor is spared a half-typed line
            self._terminal = None
            lazy.release_console()
        return more
