"""What the scan serves besides control.

A service is a function that does one short piece of work. It returns the ms for which it has
nothing to do, and so 0 whenever it has worked.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE

if TYPE_CHECKING:
    from collections.abc import Callable

    Service = tuple[str, Callable[[], int]]  # its name, for the alarm, and its function

RETRY_MS = 1000


class Services:
    """They take turns, so a busy one starves no other. One that fails is reported, and goes on."""

    def __init__(self, failed: "Callable[[str, Exception], None]", *services: "Service") -> None:
        self._failed = failed
        self._services = services
        self._turn = 0

    def serve(self) -> int:
        """Let the next one that has work do one piece. Returns the ms until there is more."""
        idle_ms, count = IDLE, len(self._services)
        for _ in range(count):
            name, poll = self._services[self._turn]
            self._turn = (self._turn + 1) % count
            try:
                wait_ms = poll()
            except Exception as error:
                self._failed(name, error)
                wait_ms = RETRY_MS
            if not wait_ms:
                return 0
            if wait_ms < idle_ms:
                idle_ms = wait_ms
        return idle_ms


class TaskList:
    """A service that runs each of its tasks once after every `renew`."""

    def __init__(self, *chores: "Callable[[], None]") -> None:
        self._tasks = chores
        self._left = 0
        self._turn = 0

    def renew(self) -> None:
        self._left = len(self._tasks)

    def poll(self) -> int:
        if not self._left:
            return IDLE
        task = self._tasks[self._turn]
        self._left -= 1
        self._turn = (self._turn + 1) % len(self._tasks)
        task()
        return 0
