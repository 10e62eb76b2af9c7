"""Compares an output with a contact that tells whether its load runs."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE

if TYPE_CHECKING:
    from rigfw.control.alarms import Alarms
    from rigfw.control.switches import Switch


class Feedback:
    """It reads the contact before debouncing, since a dose is metered by it."""

    running = False
    ran = False  # in the time that the last step covered
    powered = True  # not while a relay in series is open
    trusted = True  # not while it is closed although nothing can be running
    _idle_ms = 0  # on, but not running. Short runs add up
    _stray_ms = 0  # off, but running

    def configure(self, alarms: "Alarms", output: str, switch: "Switch", settle_ms: int) -> None:
        self._switch = switch
        self.settle_ms = settle_ms
        self.powered = self.trusted = True
        self.dead, self._welded = alarms.get("not_running", output), alarms.get("runs_on", output)

    def step(self, dt: int, on: bool) -> int:
        self.ran, self.running = self.running, bool(self._switch.raw)
        if not self.trusted:
            self._stray_ms = 0
            self._welded.set(False)
            return IDLE
        if on:
            self._stray_ms = 0
            return self._while_on(dt) if self.powered else IDLE
        if not self.running:
            self._stray_ms = 0
            self._welded.set(self._welded.active and not self.powered)
            return IDLE
        if not self.powered:
            return IDLE  # the relay in series would have stopped it, so this is no weld
        self._stray_ms = min(self._stray_ms + dt * self.ran, self.settle_ms)
        self._welded.set(self._welded.active or self._stray_ms == self.settle_ms)
        return self.settle_ms - self._stray_ms or IDLE

    def _while_on(self, dt: int) -> int:
        if self.running:
            self._idle_ms = 0
            self.dead.set(False)
            return IDLE
        self._idle_ms = min(self._idle_ms + (0 if self.ran else dt), self.settle_ms)
        self.dead.set(self.dead.active or self._idle_ms == self.settle_ms)
        return self.settle_ms - self._idle_ms or IDLE
