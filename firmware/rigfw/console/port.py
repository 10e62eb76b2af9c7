"""The console's USB port. It opens a terminal at the first key, and closes a deserted one."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE
from rigfw.base.jobs import MORE

if TYPE_CHECKING:
    from collections.abc import Callable

    from rigfw.base.jobs import Loader
    from rigfw.base.types import Job
    from rigfw.hardware.interface import Port
    from rigfw.modbus.server import Server
    from rigfw.orders import Orders, View


class ConsolePort:
    def __init__(
        self,
        usb: "Port",
        ticks_us: "Callable[[], int]",
        orders: "Orders",
        view: "View",
        server: "Server",
        loader: "Loader",
        failed: "Callable[[str, Exception], None]",
    ) -> None:
        self.usb = usb
        self.ticks_us = ticks_us
        self.orders = orders
        self.view = view
        self.server = server
        self.loader = loader
        self.history: list[str] = []  # it outlasts a terminal
        self._failed = failed
        self._visit: Job[None] | None = None

    def poll(self) -> int:
        if not self._visit:
            if not self.usb.any():
                return IDLE
            self._visit = self._visiting()
        for more in self._visit:
            return 0 if more else IDLE
        self._visit = None  # and the next visitor is spared a half-typed line
        return 0

    def _visiting(self) -> "Job[None]":
        try:
            shell = yield from self.loader.load("console.shell")
            terminal = shell.open_terminal(self)
            while not terminal.deserted:
                try:
                    more = terminal.poll()
                except Exception as error:  # only the command has failed
                    self._failed("console", error)
                    more = MORE
                yield more
        finally:
            self.loader.release("console.shell")
