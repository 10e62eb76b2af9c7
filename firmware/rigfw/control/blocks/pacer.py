"""A pump that follows the inflow at a ratio, such as the recycle."""

from rigfw import TYPE_CHECKING
from rigfw.control.block import Block
from rigfw.control.blocks.drive import Drive
from rigfw.control.channel import Channel
from rigfw.control.outputs import AUTO, ON

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Supply
    from rigfw.control.flags import Flags
    from rigfw.control.io import Io

DL_H_MS_PER_L = 36_000_000


class Pacer(Block):
    kept = ("pumped_l",)
    needs = ("supply",)
    supply: "Supply"
    pumped_l = 0
    _odd_flow = 0
    _level = 0

    def __init__(self, name: str, io: "Io", flags: "Flags") -> None:
        super().__init__(name, io, flags)
        self._drive = Drive()

    def configure(self, values: "Section") -> None:
        self._values = values
        self._drive.configure(self.io.outputs[values["output"]], values["period_s"])
        self._cut_on = self.io.switches.get(values["cut_on"])
        self._least: int = ON * values["min_l_h"] // values["pump_l_h"]

    def step(self, dt: int) -> int:
        values = self._values
        self._odd_flow += values["pump_l_h"] * self._drive.output.level // ON * dt
        self.pumped_l += self._odd_flow // DL_H_MS_PER_L
        self._odd_flow %= DL_H_MS_PER_L
        ratio, why = values["ratio"], "it follows the inflow at its ratio"
        if self._cut_on and self._cut_on.active and values["cut_ratio"] < ratio:
            ratio, why = values["cut_ratio"], "it follows the inflow, cut back by its switch"
        # Flow and ratio are in hundredths and the pump in tenths, which leaves thousandths.
        inflow = getattr(self.supply, "flow_cl_h", 0)
        self._level = min(ON, inflow * ratio // values["pump_l_h"])
        if self._level < self._least:
            self._level, why = self._least, "it runs at min_l_h; it follows a higher inflow"
        elif not self._level:
            why = "it has no flow to follow; it starts with the feed"
        return self._drive.step(dt, self._level, why)

    def _flow_dl_h(self) -> int:
        flow: int = self._values["pump_l_h"] * self._level // ON
        return flow if self.flags.mode == AUTO and not self._drive.refused else 0

    def channels(self) -> list[Channel]:
        return [
            Channel(self.name + "_l_h", "L/h", self._flow_dl_h, 1),
            Channel(self.name + "_l", "L", lambda: self.pumped_l, kind="total"),
        ]
