"""Keeps what the water has earned a doser until the time for it has come."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import HOUR
from rigfw.control.block import Supply

if TYPE_CHECKING:
    from typing import Any

    from rigfw.control.outputs import Output

MAX_HELD_MS = 24 * HOUR  # of feeding; what came before that has long left the tank
MAX_HELD_ML = 500_000_000


class Deferred(Supply):
    """It stands in for the doser's supply, and for the pump that carries the dose."""

    kept = ("_held_ml", "_held_ms")
    level = 0  # as a carrier's: above 0 while the doser may run
    why_not = ""
    _held_ml = 0
    _held_ms = 0

    def follow(self, supply: "Any", phase: str, rival: "Output | None") -> None:
        carrier: Any = self
        self.carrier, self._supply, self._phase, self._rival = carrier, supply, phase, rival
        self._wrong_phase = "it runs only in phase %s; it waits for that" % phase
        self._rival_on = "it never runs with %s; it waits for that to stop" % (rival and rival.name)

    def pass_on(self, paid: bool) -> None:
        """Hand over the water as the doser's time begins, and again when it has `paid` for that."""
        supply, rival, begun = self._supply, self._rival, not self.why_not
        if supply.taken_ml and self._held_ms < MAX_HELD_MS:
            self._held_ml = min(self._held_ml + supply.taken_ml, MAX_HELD_ML)
            self._held_ms += supply.taken_ms
        self.why_not = ""
        if self._phase and not supply.is_in(self._phase):
            self.why_not = self._wrong_phase
        elif rival and (rival.level or rival.asked):
            self.why_not = self._rival_on
        self.level = int(not self.why_not and bool(self._phase or supply.carrier.level))
        self.taken_ml = 0
        if self.level and (paid or not begun):
            self.taken_ml, self.taken_ms = self._held_ml, self._held_ms
            self._held_ml = self._held_ms = 0
