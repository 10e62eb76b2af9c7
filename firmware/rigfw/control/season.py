"""The end of a season, and the parked summer that follows.

When a season ends, water earns no more doses. A level cycle goes on for one more tankful, whose
nitrate uses up the carbon that is left in the tank. Then no more water is taken in. Timers and
loops go on throughout, so the tank keeps its air.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import DAY, IDLE
from rigfw.control.block import PHASES, Block

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Supply

MAX_ENDING_MS = 3 * DAY  # the drain may have run dry; then the air uses up the carbon
PARKED = PHASES.index("parked")
PARKED_REASON = "the rig is parked; enter season start"

# These say that water is not treated as it should be, which is the plan while the season is over.
SHELVED = (
    "priming fill_timeout high_missed low_missed level_fell level_rose drift starved wrong_batch "
    "slow_pumps sump_float drum_low drum_empty dose_short wrong_dose dose_fallback low_removal "
    "no_flow lab_stale sensor_bad loop_fallback phase_timeout"
)


class Season(Block):
    kept = ("ended", "_ending_ms", "_until_l", "began", "began_l", "began_batches", "began_wh")
    needs = ("supply",)
    supply: "Supply"
    ended = 0
    began = 0  # as Unix time; 0 if no season was started, or the clock was not set
    began_l = began_batches = began_wh = 0  # the totals when it began
    _ending_ms = 0  # what is left of the time in which the carbon is used up
    _until_l = 0

    def configure(self, values: "Section") -> None:
        self._influent = self.io.outputs.get("influent")
        self._take_effect()

    def end(self, tank_l: int) -> None:
        self.ended, self._ending_ms = 1, MAX_ENDING_MS
        self._until_l = self.supply.treated_l + tank_l
        self._take_effect()

    def start(self, unix_time: int, energy_wh: int) -> None:
        self.ended, self.began, self.began_wh = 0, unix_time, energy_wh
        self.began_l, self.began_batches = self.supply.treated_l, self.supply.batches
        self.supply.phase = PHASES.index("idle")  # until its next step
        self.supply.allow_refill()
        if self._influent:
            self._influent.barred = ""
        self._take_effect()

    def _take_effect(self) -> None:
        self.flags.season_ended = bool(self.ended)
        shelved = SHELVED.split() if self.ended else ()
        for alarm in self.io.alarms.all:
            alarm.shelve(alarm.name in shelved)

    @property
    def state(self) -> str:
        return "running" if not self.ended else "ending" if self._ending_ms else "parked"

    def step(self, dt: int) -> int:
        if not self.ended:
            return IDLE
        used_up = self.supply.treated_l >= self._until_l
        self._ending_ms = 0 if used_up else max(0, self._ending_ms - dt)
        if self._ending_ms:
            return self._ending_ms
        if self._influent:
            self._influent.barred = PARKED_REASON
            effluent = self._influent.rival
            if effluent and not effluent.asked:  # the cycle would say that the tank is filling
                effluent.ask(0, PARKED_REASON)
        self.supply.phase = PARKED
        return IDLE
