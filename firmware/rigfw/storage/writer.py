"""Writes what waits for the flash, one piece in a turn, and retries after a failure."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, TICKS_MASK

if TYPE_CHECKING:
    from collections.abc import Callable

    from rigfw.base.clock import Clock
    from rigfw.control.alarms import Alarms
    from rigfw.control.flags import Flags
    from rigfw.journal.ring import Journal
    from rigfw.settings.stored import StoredSettings

RETRY_S = 60
MEMORY_TRIES = 20  # a second apart: a change of settings can fill a small heap for some seconds
MAX_DELAY_MS = 2000  # how long a busy bus may put off a write


class FlashWriter:
    def __init__(
        self,
        save_state: "Callable[[], None]",
        journal: "Journal",
        settings: "StoredSettings",
        flags: "Flags",
        alarms: "Alarms",
        clock: "Clock",
    ) -> None:
        self._save_state = save_state
        self._journal = journal
        self._settings = settings
        self._flags = flags
        self._clock = clock
        self._unsaved = alarms.get("state_unsaved")
        self._unwritten = alarms.get("service_failed", "journal")
        self._state_due_s = 0
        self._journal_due_s = 0
        self._waiting_since = -1
        self._short_of_memory = 0  # tries in a row

    def poll(self, now_ms: int, bus_busy: bool) -> int:
        state_due = self._flags.save_wanted and self._clock.uptime_s >= self._state_due_s
        record_due = self._journal.waiting and self._clock.uptime_s >= self._journal_due_s
        if not (state_due or record_due or self._settings.mirror_due):
            self._waiting_since = -1
            if self._short_of_memory:
                return 1000
            return 1000 * RETRY_S if self._unsaved.active or self._unwritten.active else IDLE
        if self._waiting_since < 0:
            self._waiting_since = now_ms
        # A flash write stops interrupts, and the UART would drop bytes: wait for a gap.
        if bus_busy and (now_ms - self._waiting_since) & TICKS_MASK < MAX_DELAY_MS:
            return MAX_DELAY_MS // 10
        self._flags.again = True  # a dose may be waiting for this
        try:
            self._write_next(state_due)
        except MemoryError:
            self._short_of_memory += 1
            self._state_due_s = self._journal_due_s = self._clock.uptime_s + 1
            if self._short_of_memory >= MEMORY_TRIES:
                raise
            return 1000
        self._short_of_memory = 0
        return 0

    def _write_next(self, state_due: bool) -> None:
        if state_due:  # first: a cut between the two loses a batch's record, and never doubles it
            self.save_state()
        elif self._settings.mirror_due:
            self._settings.mirror()
        else:
            self._write_record()

    def finish(self) -> None:
        """Write all that can be written."""
        self.save_state()
        while self._journal.waiting:
            self._write_record()

    def save_state(self) -> None:
        try:
            self._save_state()
        except OSError:
            self._state_due_s = self._clock.uptime_s + RETRY_S
            self._unsaved.set(True)
        else:
            self._unsaved.set(False)
            self._flags.saved()

    def _write_record(self) -> None:
        try:
            self._journal.write_one()
        except Exception:
            self._journal_due_s = self._clock.uptime_s + RETRY_S
            raise
        self._unwritten.set(False)
