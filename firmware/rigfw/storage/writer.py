"""Writes the state and the journal to flash, one piece in a scan, and rides out their failures."""

from rigfw import TYPE_CHECKING
from rigfw.control.block import IDLE
from rigfw.journal.recorder import STORM_BYTES

if TYPE_CHECKING:
    from rigfw.rig import Rig
    from rigfw.storage.state import StoredState

RETRY_S = 60


class FlashWriter:
    def __init__(self, rig: "Rig", stored: "StoredState") -> None:
        self._rig = rig
        self._stored = stored
        self._unsaved = rig.controller.alarms.get("state_unsaved")
        self._unwritten = rig.controller.alarms.get("service_failed", "journal")
        self._state_due_s = 0
        self._journal_due_s = 0
        self.retry_ms = IDLE  # no longer than this until it may have work again

    def has_work(self) -> bool:
        rig = self._rig
        if rig.controller.save_wanted and rig.clock.uptime_s >= self._state_due_s:
            return True
        return bool(rig.journal.waiting) and rig.clock.uptime_s >= self._journal_due_s

    def work(self) -> None:
        # State first: a cut between the two loses a batch's record, and never doubles it.
        rig = self._rig
        if rig.controller.save_wanted and rig.clock.uptime_s >= self._state_due_s:
            self.save_state()
        else:
            self._write_record()
        self.retry_ms = 1000 * RETRY_S if self._unsaved.active or self._unwritten.active else IDLE

    def finish(self) -> None:
        """Write all that can be written."""
        self.save_state()
        while self._rig.journal.waiting and self._write_record():
            self._rig.hardware.feed_watchdog()  # a long queue takes longer than it allows

    def save_state(self) -> None:
        rig = self._rig
        state = rig.controller.save()
        storm_spent = STORM_BYTES - rig.recorder.storm.left(rig.clock.uptime_s)
        state["rig"] = [rig.clock.boot, rig.failed_starts, storm_spent]
        state["journal"] = rig.journal.memory()
        try:
            self._stored.save(state)
        except OSError:
            self._state_due_s = rig.clock.uptime_s + RETRY_S
            self._unsaved.set(True)
        else:
            self._unsaved.set(False)
            rig.controller.saved()

    def _write_record(self) -> bool:
        rig = self._rig
        try:
            rig.journal.write_one()
        except Exception as error:
            self._journal_due_s = rig.clock.uptime_s + RETRY_S
            rig.service_failed("journal", error)
            return False
        self._unwritten.set(False)
        return True
