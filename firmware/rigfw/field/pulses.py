"""A flow meter with a pulse output. The reading is the mean flow since the last one."""

from rigfw.base.clock import HOUR, TICKS_MASK
from rigfw.field.task import Wired


class Pulses(Wired):
    _count = -1  # at the last reading

    def measure(self) -> None:
        ms = self.every_ms + self.late_ms(self.hardware.ticks_ms())
        self.wait(self.every_ms)
        before, self._count = self._count, self.hardware.read_pulses(self.values["input"])
        pulses = (self._count - before) & TICKS_MASK
        if before >= 0 and pulses < TICKS_MASK // 2:  # else the counter has started afresh
            # Both the reading and the meter's constant are in thousandths.
            self.report(pulses * HOUR * 1_000_000 // (ms * self.values["pulses_per_l"]))

    def describe(self) -> str:
        return "%d pulses" % self.hardware.read_pulses(self.values["input"])
