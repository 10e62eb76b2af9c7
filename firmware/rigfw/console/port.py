"""The console's USB port. It opens a terminal at the first key, and closes an idle one."""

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
        self._session: Job[None] | None = None

    def poll(self) -> int:
        if not self._session:
            if not self.usb.any():
                return IDLE
            self._session = self._running_session()
        for more in self._session:
            return 0 if more else IDLE
        self._session = None  # a half-typed line goes with it
        return 0

    def _running_session(self) -> "Job[None]":
        try:
            shell = yield from self.loader.load("console.shell")
            terminal = shell.open_terminal(self)
            while not terminal.idle:
                try:
                    more = terminal.poll()
                except Exception as error:  # only the command has failed
                    self._failed("console", error)
                    more = MORE
                yield more
        finally:
            self.loader.release("console.shell")
