"""Tells of the rig's state with no computer: the alarm relay, the dialler's contact and the LED.

It also watches the button that acknowledges.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE
from rigfw.control.block import Block
from rigfw.control.outputs import AUTO, ON, UNCLAIMED

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.switches import Switch

# The LED repeats 16 slots of an eighth of a second, and is lit in those whose bit is set.
LED_RUNNING = 0x0001  # one flash
LED_WARNING = 0x0005  # two flashes
LED_FAULT = 0x5555  # fast blinking
LED_NOT_AUTO = 0xFFFF  # steady

MAX_PRESS_MS = 15_000

HEALTHY = "the rig is in auto and has no fault; a fault, a hang or a power cut drops it"
UNHEALTHY = "it is on only while the rig is in auto and has no fault"


class Annunciator(Block):
    led = LED_FAULT
    pressed = False  # the button has been; whoever acknowledges resets this
    _down_ms = 0

    def configure(self, values: "Section") -> None:
        self._alarm_relay = self.io.outputs.get("alarm")
        self._healthy = self.io.outputs.get("healthy")
        self._button = self.io.switches.get("ack")

    def step(self, dt: int) -> int:
        alarms, auto = self.io.alarms, self.flags.mode == AUTO
        if self._alarm_relay and alarms.ringing:
            self._alarm_relay.ask(ON, "an alarm is active; acknowledge it or cure it")
        elif self._alarm_relay:
            self._alarm_relay.ask(0, "no active alarm waits to be acknowledged")
        # A rig file may have given the name to an output of a timer or a loop, which keeps it.
        if self._healthy and (self._healthy.why is UNCLAIMED or self._healthy.why is HEALTHY):
            self._healthy.ask(ON, HEALTHY)
            self._healthy.hold = "" if auto and not alarms.faults else UNHEALTHY
        if alarms.faults or not auto:
            self.led = LED_FAULT if alarms.faults else LED_NOT_AUTO
        else:
            self.led = LED_WARNING if alarms.active or alarms.unacknowledged else LED_RUNNING
        if self._button:
            self._watch_button(self._button, dt)
        return IDLE

    def _watch_button(self, button: "Switch", dt: int) -> None:
        """It counts when it is let go, since a wire that shorts must not give a person's word."""
        if self._down_ms:
            self._down_ms = min(self._down_ms + dt, MAX_PRESS_MS)
        if button.active:
            self._down_ms = MAX_PRESS_MS if button.on_test else self._down_ms or 1
        elif self._down_ms:
            self.pressed |= self._down_ms < MAX_PRESS_MS
            self._down_ms = 0
