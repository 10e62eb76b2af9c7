"""Whether the host's clock may correct a rig's."""

import sys
from pathlib import Path

from rigfw.base.clock import EARLIEST, LATEST

TOLERANCE_S = 5
DRIFT_S = 60  # a battery clock is not ahead by more than this without a reason
UNSYNCHRONISED = 5  # TIME_ERROR, from adjtimex(2)


def should_set(rig_time: int, host_time: int) -> bool:
    """`rig_time` is 0 on a rig whose clock is not set."""
    if not EARLIEST <= host_time < LATEST or abs(rig_time - host_time) <= TOLERANCE_S:
        return False
    return rig_time < host_time + DRIFT_S or keeps_time()


def keeps_time() -> bool:
    """A Raspberry Pi with no battery clock and no network wakes up in the past."""
    if sys.platform != "linux" or Path("/sys/class/rtc/rtc0").exists():
        return True
    import ctypes

    only_read = ctypes.create_string_buffer(512)  # a struct timex with no modes set
    return ctypes.CDLL(None).adjtimex(only_read) not in (UNSYNCHRONISED, -1)
