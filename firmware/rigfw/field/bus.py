"""Whose turn it is on the probe bus.

Stops go first, then starts, then the modules' refresh, then the probes. Units that have fallen
silent share one turn in every HOLD_OFF_MS. So they cannot starve the others, and a late reply has
gone by before its unit is asked anything else.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR
from rigfw.field.task import Task
from rigfw.modbus.client import ANSWERED, GARBLED, SILENCE, Client

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rigfw.hardware.interface import Hardware

HOLD_OFF_MS = 2000
TRIES = 3
STOP, CHANGE = 2, 1  # how urgent a user's news is


class User(Task):
    """Something that talks to a unit on the bus."""

    address = 0
    misses = 0  # failures in a row, up to TRIES
    vital = False  # it goes before the probes, and is not held off

    def news(self) -> int:
        """STOP or CHANGE if it cannot wait until it is due."""
        return 0

    def ask(self, client: Client) -> None:
        raise NotImplementedError

    def take(self, client: Client) -> None:
        """The client has the outcome of what `ask` began."""
        raise NotImplementedError

    def note(self, outcome: int) -> None:
        self.misses = 0 if outcome == ANSWERED else min(self.misses + 1, TRIES)
        if outcome == ANSWERED:
            self.trouble = ""
        elif outcome == SILENCE:
            self.trouble = "no answer from address %d" % self.address
        elif outcome == GARBLED:
            self.trouble = "only noise from address %d; check speed and parity" % self.address
        else:
            self.trouble = "address %d refuses, with exception %d" % (self.address, outcome)


class Bus:
    def __init__(self, hardware: "Hardware") -> None:
        self._client = Client(hardware)
        self._hold_off = Task(hardware)
        self._next = Task(hardware)  # so that most scans need not go through the list
        self._silent = bytearray(248)  # by address
        self._asker: User | None = None

    def configure(self, baud: int, probes: "Sequence[User]", banks: "Sequence[User]") -> None:
        self._client.set_speed(baud)
        self._next.wait(0)
        self._banks = banks
        self._all = banks, probes
        if self._asker not in banks and self._asker not in probes:
            self._asker = None

    def poll(self, now: int) -> int:
        """Returns the ms for which it has nothing to do."""
        client = self._client
        was_busy = client.busy
        idle_ms = client.poll()
        if was_busy:
            if not client.busy:
                self._conclude()
            return idle_ms
        self._asker = self._most_urgent()
        if not self._asker:
            idle_ms = -self._next.late_ms(now)
            if idle_ms > 0:
                return idle_ms
            self._asker = self._most_due(now)
        if self._asker:
            self._asker.ask(client)
        return 0

    def _conclude(self) -> None:
        client = self._client
        self._next.wait(0)
        self._silent[client.request[0]] = client.outcome < 0
        if client.outcome < 0:
            self._hold_off.wait(HOLD_OFF_MS)
        if self._asker:
            self._asker.take(client)

    def _most_urgent(self) -> User | None:
        first = None
        for bank in self._banks:
            news = bank.news()
            if news == STOP:
                return bank
            if news and not first:
                first = bank
        return first

    def _most_due(self, now: int) -> User | None:
        """If there is none, `_next` is set to when there will be."""
        best, best_claim = None, -HOUR
        for users in self._all:
            for user in users:
                claim = self._claim(user, now)
                if claim > best_claim:
                    best, best_claim = user, claim
        self._next.wait(max(0, -best_claim))
        return best if best_claim >= 0 else None

    def _claim(self, user: User, now: int) -> int:
        """Whole hours give the rank, the rest how late it is. Below 0, it counts down."""
        late_ms = min(user.late_ms(now), HOUR - 1)
        if user.vital:
            return late_ms if late_ms < 0 else late_ms + (TRIES + 2) * HOUR
        if not self._silent[user.address]:
            return late_ms
        held_ms = min(late_ms, self._hold_off.late_ms(now))
        # One that has lost a single frame goes before the dead.
        return held_ms if held_ms < 0 else late_ms + (TRIES + 1 - user.misses) * HOUR
