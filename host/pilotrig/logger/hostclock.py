"""Whether the host's clock may correct a rig's.

When two clocks differ, either may be the wrong one, so a difference alone is no reason.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

from pilotrig.errors import Failure
from pilotrig.link.client import Client
from pilotrig.link.line import NoAnswer
from pilotrig.store.dating import WRONG_BY_S
from pilotrig.time_formats import format_minute
from rigfw.base.clock import MAX_UNIX_TIME, MIN_UNIX_TIME
from rigfw.base.text import duration
from rigfw.journal.decoding import Record

TOLERANCE_S = 5
DRIFT_S = 60  # a battery clock is not ahead by more than this without a reason
UNSYNCHRONISED = 5  # TIME_ERROR, from adjtimex(2)
SETTLED_S = 86_400  # a clock that was set more lately than this has not had the time to drift
RETRY_S = 3600  # after a refusal
CURE = "If this computer's clock is right, run the command again with --set-clock"


class ClockSetter:
    """With `force`, the user vouches for the host's clock: the first difference is corrected."""

    def __init__(self, client: Client, say: Callable[[str], None], force: bool = False) -> None:
        self._client = client
        self._say = say
        self._vouched_for = self._forcing = force
        self._guess = 0  # the time that this host gave the rig while it had no network time
        self._told_s: int | None = None  # the difference that was last reported
        self._refused_at: float | None = None

    def may_date(self, newest: int | None) -> bool:
        """Whether this host may give the time to a rig that has none. `newest` is its last date."""
        now = round(time.time())
        return should_set(0, now) and (self._trusted() or now > (newest or 0) - WRONG_BY_S)

    def start(self, newest: int | None) -> bool:
        """Set a clock that is not set. Returns whether it did."""
        if self.may_date(newest):
            return self._set("not set")
        self._tell(
            0,
            "its clock is not set, and this computer's is earlier than the rig's last record or "
            f"is no likely date, so it stays unset. {CURE}",
        )
        return False

    def correct(self, ahead_s: int, virtual: bool, last_set: Callable[[], Record | None]) -> bool:
        """Set a clock that is `ahead_s` of the host's, on good evidence. Returns whether it did."""
        if abs(ahead_s) <= TOLERANCE_S or (virtual and not self._forcing):  # it may run fast
            self._forcing, self._told_s = False, None
            return False
        now = round(time.time())
        off = f"{duration(abs(ahead_s))} {'ahead of' if ahead_s > 0 else 'behind'} this computer's"
        if self._forcing or (
            self._trusted()
            and should_set(now + ahead_s, now)
            and self._rig_is_wrong(ahead_s, now, last_set())
        ):
            return self._set(off)
        self._tell(
            ahead_s,
            f"its clock is {off}, which reads {format_minute(now)} UTC."
            f" Nothing shows that the rig is the one that is wrong, so its clock stays. {CURE}",
        )
        return False

    def _trusted(self) -> bool:
        return self._vouched_for or has_network_time()

    def _rig_is_wrong(self, ahead_s: int, now: int, last_set: Record | None) -> bool:
        if last_set is None:
            return abs(ahead_s) <= WRONG_BY_S
        if abs(last_set.time - self._guess) <= DRIFT_S:
            return True
        if abs(ahead_s) <= WRONG_BY_S:
            return abs(now + ahead_s - last_set.time) >= SETTLED_S
        # Until it was last set, the rig's own clock agreed with this host's: that was a slip.
        # Another host's setting yields only to network time, or the two would take turns.
        old_time = last_set.fields["old_time"]
        slip = old_time is not None and abs(last_set.time - old_time - ahead_s) <= WRONG_BY_S
        return slip and (last_set.fields["source"] == "console" or has_network_time())

    def _set(self, was: str) -> bool:
        if self._refused_at is not None and time.monotonic() - self._refused_at < RETRY_S:
            return False
        at_arrival = round(time.time() + (self._client.line.port.round_trip_s or 0) / 2)
        try:
            self._client.set_time(at_arrival)
        except NoAnswer:
            raise
        except Failure as refusal:
            if self._refused_at is None:
                self._say(f"cannot set the clock, and logs all the same. {refusal}")
            self._refused_at = time.monotonic()
            return False
        self._forcing, self._guess = False, 0 if self._trusted() else at_arrival
        self._say(f"set the clock, which was {was}")
        return True

    def _tell(self, ahead_s: int, text: str) -> None:
        if self._told_s is None or abs(ahead_s - self._told_s) > WRONG_BY_S:
            self._told_s = ahead_s
            self._say(text)


def ahead_by(rig_time: int, asked: float, answered: float) -> int:
    """The least by which a rig's clock is ahead, if it read `rig_time` between these moments."""
    return round(rig_time - min(max(rig_time, asked), answered))


def should_set(rig_time: int, host_time: int) -> bool:
    """Whether the clocks differ, and the host's is not plainly wrong. 0 is an unset clock."""
    if not MIN_UNIX_TIME <= host_time < MAX_UNIX_TIME or abs(rig_time - host_time) <= TOLERANCE_S:
        return False
    return rig_time < host_time + DRIFT_S or keeps_time()


def keeps_time() -> bool:
    """A Raspberry Pi with no battery clock and no network wakes up in the past."""
    return sys.platform != "linux" or Path("/sys/class/rtc/rtc0").exists() or has_network_time()


def has_network_time() -> bool:
    """Whether the system says that a time server keeps its clock. Only Linux is asked."""
    if sys.platform != "linux":
        return False
    import ctypes

    only_read = ctypes.create_string_buffer(512)  # a struct timex with no modes set
    return ctypes.CDLL(None).adjtimex(only_read) not in (UNSYNCHRONISED, -1)
