"""A dosing pump's feedback contact, and its guard: a second relay in series with the pump's own.

The guard closes only for a pulse, and opens a little after the pump's relay. If the pump runs on
in that time, its relay is welded, and the guard has ended the pulse. Every few hours the guard
also closes a little late. If the pump runs before it has, the guard is welded. A contact that stays
closed with both relays open cannot be true, and is ignored until it opens.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR, IDLE
from rigfw.control.block import Block
from rigfw.control.channel import Channel
from rigfw.control.outputs import AUTO, INTERLOCKS, OFF, ON

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.feedback import Feedback
    from rigfw.control.outputs import Output

PROVE_EVERY_MS = 6 * HOUR
BEYOND_SETTLING_MS = 1000


class DoseCheck(Block):
    kept = ("_unordered_ul", "_unseen_ul")
    pump: "Output"  # the doser hands over these two
    feedback: "Feedback"
    _unordered_ul = 0  # the contact said that it ran, with no order
    _unseen_ul = 0  # it was ordered, and the contact did not say that it ran
    _was_on = False
    _proof_ms = 0  # what is left of the proof in hand
    _proof_in_ms = 0
    _tail_ms = 0
    _impossible_ms = 0

    def configure(self, values: "Section") -> None:
        self._guard = guard = self.io.outputs.get(values["guard"])
        self.tail_ms = self.feedback.settle_ms + BEYOND_SETTLING_MS if guard else 0
        if guard:
            guard.automatic = True
            guard.carrier = self.pump.carrier
            guard.interlock(self.pump.values["stop_on"], *INTERLOCKS["doser"])
            self._failed = self.io.alarms.get("guard_failed", self.pump.name)
            self._stuck = self.io.alarms.get("contact_failed", self.pump.name)

    def was_ordered(self) -> bool:
        """In the time that this step covers, as are the next three."""
        return self.pump.level > 0 and (self._guard is None or self._guard.level > 0)

    def was_felt(self) -> bool:
        possible = self._guard is None or self.may_have_run()
        return self.feedback.ran and self.feedback.trusted and possible

    def may_have_run(self) -> bool:
        """With one relay welded and the contact's wire cut, it would have."""
        return self.pump.level > 0 or (self._guard is not None and self._guard.level > 0)

    def note(self, ul: int) -> None:
        if not self.was_ordered():
            self._unordered_ul += ul
        elif not self.feedback.ran:
            self._unseen_ul += ul

    def step(self, dt: int) -> int:
        guard, on = self._guard, self.pump.level > 0
        if guard is None:
            return IDLE
        self.feedback.powered = guard.level > 0
        wake = self._watch_contact(dt)
        self._proof_in_ms = max(0, self._proof_in_ms - dt)
        if on != self._was_on:
            self._was_on = on
            due = self._failed.active or not self._proof_in_ms
            self._proof_ms = self.tail_ms if on and due and self.flags.mode == AUTO else 0
            self._tail_ms = 0 if on else self.tail_ms
        elif self._proof_ms:
            self._prove(dt)
        else:
            self._tail_ms = max(0, self._tail_ms - dt)
        if self._proof_ms:
            guard.ask(0, "it is being proved; it closes in a moment")
        elif on or (self._tail_ms and guard.level and self.flags.mode != OFF):
            guard.ask(ON, "its pump is giving a pulse; it opens just after that")
        else:
            guard.ask(0, "it guards a dosing pump, and closes only for a pulse")
        return min(wake, self._proof_ms or self._tail_ms or IDLE)

    def _watch_contact(self, dt: int) -> int:
        feedback = self.feedback
        if not feedback.running:
            self._impossible_ms = 0
        elif feedback.ran and not self.may_have_run():
            self._impossible_ms = min(self._impossible_ms + dt, self.tail_ms)
        feedback.trusted = self._impossible_ms < self.tail_ms
        self._stuck.set(not feedback.trusted)
        if not feedback.trusted:
            self._failed.set(False)
        if feedback.running and feedback.trusted and not self.may_have_run():
            return self.tail_ms - self._impossible_ms
        return IDLE

    def _prove(self, dt: int) -> None:
        self._proof_ms = max(0, self._proof_ms - dt)
        if not self._proof_ms:
            self._failed.set(self.feedback.running)
            self._proof_in_ms = PROVE_EVERY_MS

    def channels(self) -> list[Channel]:
        name = self.pump.name
        return [
            Channel(name + "_unordered_ml", "mL", lambda: self._unordered_ul // 1000, kind="total"),
            Channel(name + "_unseen_ml", "mL", lambda: self._unseen_ul // 1000, kind="total"),
        ]
