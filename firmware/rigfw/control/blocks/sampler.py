"""Triggers an autosampler with a pulse: for every so many litres, or every so many minutes."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, LONG, MINUTE
from rigfw.control.block import Block
from rigfw.control.channel import Channel
from rigfw.control.outputs import AUTO, ON

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Supply

MAX_OWED = 20  # samples that could not be taken in time; older ones are of water that has left


class Sampler(Block):
    kept = ("samples", "_owed", "_counted_l", "_waited_ms")
    needs = ("supply",)
    supply: "Supply"
    samples = 0
    _owed = 0
    _counted_l = -1  # the water total up to which samples have been reckoned
    _waited_ms = 0
    _pulsing = False

    def configure(self, values: "Section") -> None:
        self._output = self.io.outputs[values["output"]]
        self._every_l: int = values["every_l"]
        self._every_ms: int = MINUTE * values["every_min"]
        self._pulse_ms: int = 100 * values["pulse_s"]
        self._rest_ms: int = 1000 * values["rest_s"]

    def step(self, dt: int) -> int:
        output = self._output
        wake = self._reckon(dt)
        if output.level and self.flags.mode == AUTO:
            if not self._pulsing:
                self._pulsing = self.flags.save_wanted = True
                self._owed, self.samples = max(0, self._owed - 1), self.samples + 1
            if output.on_ms < self._pulse_ms:
                return min(wake, self._pulse_ms - output.on_ms)
        self._pulsing = self._pulsing and output.level > 0
        if not self._owed or output.level:
            output.ask(0, "no sample is due; its sampler calls for the next")
        elif output.off_ms < self._rest_ms:
            output.ask(0, "the autosampler is busy; the next sample follows after rest_s")
            return min(wake, self._rest_ms - output.off_ms)
        else:
            output.ask(ON, "it triggers a sample; it stops after pulse_s")
        return wake

    def _reckon(self, dt: int) -> int:
        """Add the samples that have come due. Returns the ms until time alone adds one."""
        treated_l, due = self.supply.treated_l, 0
        if self.flags.season_ended:
            self._owed, self._counted_l = 0, treated_l
            return IDLE
        if self._every_l and 0 <= self._counted_l <= treated_l:
            due = (treated_l - self._counted_l) // self._every_l
            self._counted_l += due * self._every_l
        else:
            self._counted_l = treated_l
        self._waited_ms = 0 if due else min(self._waited_ms + dt, LONG)
        if 0 < self._every_ms <= self._waited_ms:
            self._waited_ms %= self._every_ms
            due = int(not self._owed)
        self._owed = min(self._owed + due, MAX_OWED)
        return self._every_ms - self._waited_ms if self._every_ms else IDLE

    def channels(self) -> list[Channel]:
        return [Channel(self.name + "_samples", "", lambda: self.samples, kind="total")]
