"""The rig's idea of time: which boot this is, how long it has run, and the date if known."""

TICKS_MASK = 0x3FFFFFFF  # tick counts wrap; (later - earlier) & TICKS_MASK is right across that

EARLIEST = 1_577_836_800  # 2020: a clock that reads less has lost its battery
LATEST = 4_102_444_800  # 2100, where the battery clocks end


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
        if not self.dated:
            return None
        return (self.boot_time_high << 16) + self.boot_time_low + self.uptime_s
