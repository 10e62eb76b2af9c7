"""An alarm that the rig file declares, on a contact or a threshold."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE
from rigfw.control.block import Block

if TYPE_CHECKING:
    from rigfw.base.types import Section


class OwnAlarm(Block):
    _held_ms = -1  # how long its cause has stood; -1 while there is none

    def configure(self, values: "Section") -> None:
        self._switch = self.io.switches[values["switch"]]
        self._when_active = values["when"] == "active"
        self._delay_ms: int = 1000 * values["delay_s"]
        # The text is the subject, so that it reaches the journal, the alerts and the report.
        subject = self.name + ": " + values["text"]
        self._alarm = self.io.alarms.get("own_" + values["severity"], subject)

    def step(self, dt: int) -> int:
        switch = self._switch
        if switch.on_test or switch.raw is None:
            return IDLE
        if switch.active != self._when_active:
            self._held_ms = -1
        else:
            self._held_ms = 0 if self._held_ms < 0 else min(self._held_ms + dt, self._delay_ms)
        self._alarm.set(self._held_ms >= self._delay_ms)
        return self._delay_ms - self._held_ms if 0 <= self._held_ms < self._delay_ms else IDLE
