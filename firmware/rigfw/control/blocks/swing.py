"""A stage that is aerated while it is cold or ammonium is high, and mixed otherwise."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, MINUTE
from rigfw.control.block import Block
from rigfw.control.channel import Channel
from rigfw.control.outputs import ON

if TYPE_CHECKING:
    from rigfw.base.types import Section

AERATED = "its stage is aerated; it swings by its switches, or by its mode"
MIXED = "its stage is mixed; it swings by its switches, or by its mode"


class Swing(Block):
    kept = ("aerated", "_waited_ms")
    aerated = 1  # in doubt, nitrify
    _waited_ms = 0

    def configure(self, values: "Section") -> None:
        outputs, switches = self.io.outputs, self.io.switches
        self._air, self._mixer = outputs[values["air"]], outputs[values["mixer"]]
        self._calls = [switches[values[key]] for key in ("cold", "ammonium") if values[key]]
        self._auto = values["mode"] == "auto"
        self._delay_ms: int = MINUTE * values["delay_min"]
        self._swinging = self._waited_ms > 0
        if not self._auto:
            self.aerated, self._waited_ms = int(values["mode"] == "air"), 0

    def step(self, dt: int) -> int:
        wake = self._follow_switches(dt) if self._auto else IDLE
        why = AERATED if self.aerated else MIXED
        # This also binds a loop or a timer that has the air.
        self._air.barred = "" if self.aerated else why
        self._air.ask(ON * self.aerated, why)
        self._mixer.ask(ON - ON * self.aerated, why)
        return wake

    def _follow_switches(self, dt: int) -> int:
        wanted = 0
        for switch in self._calls:
            wanted |= switch.active
        self._waited_ms = self._waited_ms + dt if self._swinging else 0
        self._swinging = wanted != self.aerated
        if not self._swinging:
            return IDLE
        if self._waited_ms < self._delay_ms:
            return self._delay_ms - self._waited_ms
        self.aerated, self._swinging, self._waited_ms = int(wanted), False, 0
        self.flags.save_wanted = True
        return IDLE

    def channels(self) -> list[Channel]:
        return [Channel(self.name + "_stage", "mixed,aerated", lambda: self.aerated, kind="choice")]
