"""On for N in every M: the bursts of air that keep the carriers moving, wet weather or dry."""

from rigfw import TYPE_CHECKING
from rigfw.control.block import Block
from rigfw.control.outputs import ON

if TYPE_CHECKING:
    from rigfw.base.types import Section

TENTH_MINUTE = 6000


class Timer(Block):
    kept = ("_into_ms",)
    _into_ms = 0
    _ended_early = False

    def configure(self, values: "Section") -> None:
        self._output = self.io.outputs[values["output"]]
        self._on_ms: int = values["on_min"] * TENTH_MINUTE
        self._every_ms: int = values["every_min"] * TENTH_MINUTE
        self._floor_ms: int = self._every_ms // 600 * values["floor_min_h"]
        self._end_on = self.io.switches.get(values["end_on"])

    def step(self, dt: int) -> int:
        self._into_ms += dt
        if self._into_ms >= self._every_ms:
            self._into_ms %= self._every_ms
            self._ended_early = False
        cut_out = self._end_on is not None and self._end_on.active
        if self._into_ms >= self._on_ms:
            self._output.ask(0, "it is between bursts; its timer starts the next")
        elif self._ended_early or (cut_out and self._into_ms >= self._floor_ms):
            self._ended_early = True
            self._output.ask(0, "this burst ended early at its limit; its timer starts the next")
        else:
            self._output.ask(ON, "a timed burst is under way; it stops after on_min")
            return min(self._on_ms, self._floor_ms if cut_out else self._on_ms) - self._into_ms
        return self._every_ms - self._into_ms
