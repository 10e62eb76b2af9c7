"""The rig's clock: which boot this is, how long it has run, and the date if known."""

TICKS_MASK = 0x3FFFFFFF  # tick counts wrap; (later - earlier) & TICKS_MASK is right across that

MINUTE = 60_000
HOUR = 3_600_000
DAY = 24 * HOUR
IDLE = HOUR  # the longest that anything may wait for its next turn
LONG = 1_000_000_000  # timers stop here, 11 days on: a larger integer would live on the heap

MIN_UNIX_TIME = 1_577_836_800  # 2020: a clock that reads less has lost its battery
MAX_UNIX_TIME = 4_102_444_800  # 2100, where the battery clocks end


class Clock:
    def __init__(self, boot: int) -> None:
        self.boot = boot
        self.uptime_s = 0
        self.ms = 0  # into the current second
        self.dated = False
        # Unix time at boot, in halves: as one integer it would allocate at every use.
        self.boot_time_high = 0
        self.boot_time_low = 0

    def advance(self, dt: int) -> None:
        self.ms += dt
        self.uptime_s += self.ms // 1000
        self.ms %= 1000

    def set(self, unix_time: int) -> None:
        self.boot_time_high, self.boot_time_low = divmod(unix_time - self.uptime_s, 0x10000)
        self.dated = True

    def now(self) -> int | None:
        return self.date_of(self.uptime_s)

    def date_of(self, uptime_s: int) -> int | None:
        if not self.dated:
            return None
        return (self.boot_time_high << 16) + self.boot_time_low + uptime_s


class Stopwatch:
    def __init__(self) -> None:
        self.longest_ms = 0
        self._last = -1

    def lap(self, now_ms: int) -> int:
        """Note the time since the last call. Returns `now_ms`."""
        lap_ms = (now_ms - self._last) & TICKS_MASK
        if lap_ms > self.longest_ms and self._last >= 0:
            self.longest_ms = lap_ms
        self._last = now_ms
        return now_ms
