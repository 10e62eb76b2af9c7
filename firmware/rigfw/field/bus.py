"""Schedules the requests on the probe bus.

Stops go first, then starts, then the modules' refresh, then the probes. Units that have fallen
silent share one turn in every HOLD_OFF_MS. So they cannot starve the others, and a late reply has
gone by before its unit is asked anything else.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR
from rigfw.field.task import Task
from rigfw.modbus.client import ANSWERED, GARBLED, SILENCE, RtuClient

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rigfw.hardware.interface import Hardware

HOLD_OFF_MS = 2000
TRIES = 3
STOP, CHANGE = 2, 1  # what `urgency` returns


class BusDevice(Task):
    """Something that talks to a unit on the bus."""

    address = 0
    failures = 0  # failures in a row, up to TRIES
    drives_outputs = False  # a module that answers: it goes before the probes, and is not held off

    def urgency(self) -> int:
        """STOP or CHANGE if it cannot wait until it is due."""
        return 0

    def ask(self, client: RtuClient) -> None:
        raise NotImplementedError

    def handle_reply(self, client: RtuClient) -> None:
        """The client has the outcome of what `ask` began."""
        raise NotImplementedError

    def record_outcome(self, outcome: int) -> None:
        self.failures = 0 if outcome == ANSWERED else min(self.failures + 1, TRIES)
        if outcome == ANSWERED:
            self.last_error = ""
        elif outcome == SILENCE:
            self.last_error = "no answer from address %d" % self.address
        elif outcome == GARBLED:
            self.last_error = "only noise from address %d; check speed and parity" % self.address
        else:
            self.last_error = "address %d refuses, with exception %d" % (self.address, outcome)


class ProbeBus:
    def __init__(self, hardware: "Hardware") -> None:
        self._client = RtuClient(hardware)
        self._hold_off = Task(hardware)
        self._next = Task(hardware)  # so that most scans need not go through the list
        self._silent = bytearray(248)  # by address
        self._active: BusDevice | None = None

    def configure(
        self, baud: int, probes: "Sequence[BusDevice]", banks: "Sequence[BusDevice]"
    ) -> None:
        self._client.set_speed(baud)
        self._next.wait(0)
        self._banks = banks
        self._all = banks, probes
        if self._active not in banks and self._active not in probes:
            self._active = None

    def poll(self, now: int) -> int:
        """Returns the ms for which it has nothing to do."""
        client = self._client
        was_busy = client.busy
        idle_ms = client.poll()
        if was_busy:
            if not client.busy:
                self._finish()
            return idle_ms
        self._active = self._most_urgent()
        if not self._active:
            idle_ms = -self._next.late_ms(now)
            if idle_ms > 0:
                return idle_ms
            self._active = self._most_due(now)
        if self._active:
            self._active.ask(client)
        return 0

    def _finish(self) -> None:
        client = self._client
        self._next.wait(0)
        self._silent[client.request[0]] = client.outcome < 0
        if client.outcome < 0:
            self._hold_off.wait(HOLD_OFF_MS)
        if self._active:
            self._active.handle_reply(client)

    def _most_urgent(self) -> BusDevice | None:
        first = None
        for bank in self._banks:
            urgency = bank.urgency()
            if urgency == STOP:
                return bank
            if urgency and not first:
                first = bank
        return first

    def _most_due(self, now: int) -> BusDevice | None:
        """If there is none, `_next` is set to when there will be."""
        best, best_priority = None, -HOUR
        for devices in self._all:
            for device in devices:
                priority = self._priority(device, now)
                if priority > best_priority:
                    best, best_priority = device, priority
        self._next.wait(max(0, -best_priority))
        return best if best_priority >= 0 else None

    def _priority(self, device: BusDevice, now: int) -> int:
        """Whole hours give the rank, the rest how late it is. Below 0, it counts down."""
        late_ms = min(device.late_ms(now), HOUR - 1)
        if device.drives_outputs:
            return late_ms if late_ms < 0 else late_ms + (TRIES + 2) * HOUR
        if not self._silent[device.address]:
            return late_ms
        held_ms = min(late_ms, self._hold_off.late_ms(now))
        # One that has lost a single frame goes before those that never answer.
        return held_ms if held_ms < 0 else late_ms + (TRIES + 1 - device.failures) * HOUR
