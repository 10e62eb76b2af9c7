"""Keeps the rig's date in step with the battery clock, and journals every jump."""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import MIN_UNIX_TIME

if TYPE_CHECKING:
    from rigfw.base.clock import Clock
    from rigfw.control.alarms import Alarms
    from rigfw.hardware.interface import Hardware
    from rigfw.journal.recorder import Recorder

JUMP_S = 60  # a larger correction from the battery clock is journaled


class Timekeeper:
    def __init__(
        self, hardware: "Hardware", clock: "Clock", recorder: "Recorder", alarms: "Alarms"
    ) -> None:
        self._hardware = hardware
        self._clock = clock
        self._recorder = recorder
        self._unset = alarms.get("clock_unset")
        self._battery_trusted = True  # not after it has refused to be set

    def follow_battery(self) -> None:
        clock = self._clock
        battery_time = self._hardware.read_clock() if self._battery_trusted else None
        old = clock.now()
        if battery_time and battery_time >= MIN_UNIX_TIME and abs(battery_time - (old or 0)) > 1:
            clock.set(battery_time)
            if old and abs(battery_time - old) > JUMP_S:
                self._recorder.record_limited("clock", "battery", clock.uptime_s, old)
                self._recorder.configure()
        self._unset.set(not clock.dated)

    def set(self, unix_time: int, source: str) -> None:
        old = self._clock.now()
        if old is None or abs(old - unix_time) > 1:
            self._clock.set(unix_time)
            self._hardware.set_clock(unix_time)
            self._battery_trusted = abs((self._hardware.read_clock() or 0) - unix_time) <= 2
            self._recorder.record("clock", source, self._clock.uptime_s, old)
            self._recorder.configure()
            self._unset.set(False)
