"""The tries of one pump of the level cycle: how long it may run in vain, and how long it rests."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import DAY, IDLE, LONG, MINUTE
from rigfw.control.dosing.dailycap import DailyCap
from rigfw.control.outputs import AUTO
from rigfw.control.pumptimes import PumpTimes
from rigfw.control.retry import rest_ms

if TYPE_CHECKING:
    from rigfw.base.types import Section

TIMEOUTS_A_DAY = 4  # a pump that may be running dry gets so many time-outs' worth in a day
HURRIED_TRIES = 3  # so many rests can be cut short by `ack`, until water is seen to move
REFUSALS = (
    "failed on every try; find the cause, then acknowledge",
    "has run in vain for long enough today; it tries again by itself within a day",
    "failed, and rests; it tries again by itself, or sooner if you acknowledge",
)


class PumpWatch(PumpTimes):
    kept = ("run_ms", "try_ms", "failures", "_rest_ms", "usual_ms", "_first_ms", "learnt",
            "_nominal_ms", "_hurried")  # fmt: skip
    try_ms = 0  # since this try began, or since it last moved a float
    failures = 0  # since a stroke last arrived
    moving = False  # this try has moved a float
    _rest_ms = 0
    _hurried = 0
    _blind: "DailyCap | None" = None  # the ms of running with no proof that the pump had water

    def configure(self, values: "Section") -> None:
        super().configure(values)
        self.timeout_ms: int = values[self.name + "_timeout_min"] * MINUTE
        self._day_limit_ms = min(TIMEOUTS_A_DAY * self.timeout_ms, DAY)
        self._latched, self._spent, self._resting = (
            "the %s pump %s" % (self.pump.name, words) for words in REFUSALS
        )
        self._alarm = self.io.alarms.get(self.name + "_timeout")
        self._alarm.set(self.failures)

    def step(self, dt: int, patient: bool = False, has_water: bool = False) -> int:
        """Count the pump's running. While `patient`, it does not count towards the time-out."""
        if self.pump.level:
            self.run_ms = min(self.run_ms + dt, LONG)
            if self.flags.mode == AUTO:
                self.count(0 if patient else dt, 0 if has_water else dt)
        wake = self._blind.advance(dt) if self._blind else IDLE
        if not self._rest_ms:
            return wake
        self._rest_ms = max(0, self._rest_ms - dt)
        return min(wake, self._rest_ms or IDLE)

    def count(self, try_ms: int, blind_ms: int) -> None:
        self.try_ms += try_ms
        self._blind = self._blind or DailyCap()
        self._blind.add(blind_ms)

    def _left_today_ms(self) -> int:
        return self._day_limit_ms - (self._blind.used_ul if self._blind else 0)

    def left_ms(self, room_ms: int, trial_pct: int) -> int:
        """How much longer this try may run. `room_ms` is what the level allows.

        With no room left, a retry still gets a short trial: enough to move the nearest float.
        """
        trial_ms = self.share_ms(trial_pct) - self.try_ms if self.failures else 0
        limit_ms = min(self.timeout_ms - self.try_ms, self._left_today_ms())
        return min(limit_ms, max(room_ms, trial_ms))

    def moved_a_float(self) -> None:
        self.try_ms = self._hurried = 0
        self.moving = True

    def had_water(self) -> None:
        self._blind = None

    def arrived(self) -> None:
        """The stroke has moved its water."""
        self.failures = self.try_ms = self._rest_ms = self._hurried = 0
        self.had_water()
        self._alarm.set(False)

    def failed(self) -> None:
        self.failures += 1
        self.try_ms, self.moving = 0, False
        first_ms = self._values["retry_wait_min"] * MINUTE
        self._rest_ms = rest_ms(first_ms, self.failures - self._values["retries"])
        self._alarm.set(True)

    def end_rest(self) -> None:
        self._rest_ms = 0

    def is_latched(self) -> bool:
        waits = self._values["after_retries"] == "wait"
        return waits and bool(self.failures > self._values["retries"])

    def refusal(self) -> str:
        """Why no new try may begin now."""
        if self.is_latched():
            return self._latched
        if self._left_today_ms() <= 0:
            return self._spent
        return self._resting if self._rest_ms else ""

    def acknowledge(self) -> None:
        if self.is_latched():
            self.failures = max(1, self._values["retries"]) - 1
            self._alarm.set(self.failures)
        if self._rest_ms and self._hurried < HURRIED_TRIES:
            self._hurried += 1
            self._rest_ms = 0

    def save(self) -> list[int]:
        return super().save() + (self._blind.save(0) if self._blind else [])

    def restore(self, numbers: list[int]) -> None:
        super().restore(numbers)
        if len(numbers) > len(self.kept):
            self._blind = DailyCap()
            self._blind.restore(numbers[len(self.kept) :])
