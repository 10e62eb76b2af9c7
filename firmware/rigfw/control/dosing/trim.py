"""Corrects the carbon dose by the nitrate that leaves. Concentrations are thousandths of a mg/L.

Nitrate is left over for one of two reasons: too little carbon, or too little time. More carbon
cures only the first; in a storm it would go straight to the stream. So the trim keeps the mean
age of the water in the tank, and from it the nitrate that is out of the biofilm's reach:

    out of reach = nitrate in x half_removal / (half_removal + age)

That much is not dosed for. Only what leaves beyond it and beyond the target drives a bounded PI
law, which is paced by water and not by time, so it cannot wind up in a dry spell.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import IDLE, LONG
from rigfw.control.block import Block
from rigfw.control.channel import Channel

if TYPE_CHECKING:
    from collections.abc import Callable

    from rigfw.base.types import Section

    Measured = Callable[[str], int | None]  # the good value of the probe that a setting names

PPM = 1_000_000
THETA = 1.072  # how much faster denitrification is for each degree
MIN_NITRATE = 2000  # errors count as a share of the inflow's nitrate, or of this if it has less
TANKS_TO_LEARN = 2  # a steady error is made up by the integral in so many tank volumes


class Trim(Block):
    kept = ("_learnt_ppm", "_age_ms")
    _learnt_ppm = 0
    _age_ms = 0
    _now_ppm = 0

    def configure(self, values: "Section") -> None:
        self._values = values

    def step(self, dt: int) -> int:
        self._age_ms = min(self._age_ms + dt, LONG)
        return IDLE

    def to_dose_for(self, nitrate: int, water_ml: int, measured: "Measured") -> int:
        """The nitrate to dose this water for. With no good effluent reading, that is all of it."""
        values = self._values
        tank_ml = max(water_ml, 100_000 * values["trim_m3"])
        age_ms = self._age_ms
        self._age_ms -= age_ms * water_ml // tank_ml
        effluent, on_lab = measured("effluent_sensor"), measured("influent_sensor") is None
        if effluent is None:
            self._now_ppm = 0
            return nitrate
        low = -10_000 * values["trim_lab_pct" if on_lab else "trim_down_pct"]
        high = 10_000 * values["trim_up_pct"]
        # A lab value is only a guess at the inflow, and what the trim has learnt corrects it.
        likely = nitrate + nitrate * self._learnt_ppm // PPM if on_lab else nitrate
        half_ms = 360_000 * values["half_removal_h"]
        temperature = measured("temperature_sensor")
        if half_ms and temperature is not None:
            half_ms = int(half_ms * THETA ** (10 - max(0, min(temperature, 30_000)) / 1000))
        unreached = likely * half_ms // (half_ms + age_ms + 1)
        excess = effluent - unreached - 10 * values["target_mg_l"]
        if on_lab and excess < 0:
            excess = min(0, excess + unreached // 2)  # a warm tank reaches further: leave room
        error_ppm = max(-PPM, min(excess * PPM // max(nitrate, MIN_NITRATE), PPM))
        learnt_ppm = self._learnt_ppm + error_ppm * water_ml // (TANKS_TO_LEARN * tank_ml)
        self._learnt_ppm = max(low, min(learnt_ppm, high))
        self._now_ppm = max(low, min(self._learnt_ppm + error_ppm, high))
        dosed: int = nitrate + nitrate * self._now_ppm // PPM - min(max(0, effluent), unreached)
        return max(0, dosed)

    def channels(self) -> list[Channel]:
        return [Channel("carbon_trim_pct", "%", lambda: self._now_ppm // 10_000)]
