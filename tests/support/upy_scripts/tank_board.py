"""Runs under MicroPython: a `Hardware` with a small tank, wired as the drainage recipe is."""

import select
import time

MASK = 0x3FFFFFFF
INFLUENT, EFFLUENT = 1, 2  # relay bits
LOW, HIGH, HIGH_HIGH, SUMP_LOW, STOP = (1 << n for n in range(5))


class Restart(BaseException):
    pass


class NoPort:
    def any(self):
        return 0

    def readinto(self, buffer, count):
        return 0

    def write(self, buffer, count):
        return count


class Keys(NoPort):
    waiting = b""

    def any(self):
        return len(self.waiting)

    def readinto(self, buffer, count):
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        buffer[: len(data)] = data
        return len(data)


class FilePort:
    """An inherited file descriptor that does not block."""

    def __init__(self, descriptor):
        self.file = open(descriptor, "r+b")  # noqa: SIM115
        self._poll = select.poll()
        self._poll.register(self.file, select.POLLIN)
        self.readinto = self.file.readinto

    def any(self):
        for _ in self._poll.ipoll(0):
            return 1
        return 0

    def write(self, buffer, count):
        try:
            return self.file.write(buffer, count)
        except OSError:
            return 0


class TankBoard:
    virtual = True

    def __init__(self, flash, bus=None, usb=None):
        self.flash = flash
        self.facts = {}
        self.bus, self.usb, self.probe_bus = bus or NoPort(), usb or NoPort(), NoPort()
        self.now_ms = MASK - 600_000  # the tick count wraps in the first fill
        self.seconds = 0
        self.odd_ms = 0
        self.level_ul = 0  # above the low float
        self.wet = True
        self.relays = 0
        self.clock_at_zero = 1_700_000_100
        self.cause = "power"

    def rest(self, most_ms):
        self.pass_time(min(most_ms, self.until_float_ms()))

    def until_float_ms(self):
        """A board sees each float as it moves, so no rest may pass over one."""
        if self.relays & INFLUENT:
            float_ul = 0 if self.level_ul <= 0 else 1_000_000_000
            return max(200, min(300_000, (float_ul - self.level_ul) // 461))
        if self.relays & EFFLUENT:
            float_ul = 1_000_000_000 if self.level_ul >= 1_000_000_000 else 0
            return max(200, min(300_000, (self.level_ul - float_ul) // 694))
        return 900_000

    def pass_time(self, dt):
        rate = (461 if self.relays & INFLUENT else 0) - (694 if self.relays & EFFLUENT else 0)
        self.level_ul += rate * dt
        self.now_ms = self.now_ms - MASK - 1 + dt & MASK
        self.odd_ms += dt
        self.seconds += self.odd_ms // 1000
        self.odd_ms %= 1000

    def read_inputs(self):
        closed = HIGH_HIGH | STOP | (SUMP_LOW if self.wet else 0)
        closed |= LOW if self.level_ul > 0 else 0
        return closed | (HIGH if self.level_ul < 1_000_000_000 else 0)

    def ticks_ms(self):
        return self.now_ms

    def ticks_us(self):
        return time.ticks_us() & MASK

    def write_relays(self, mask):
        self.relays = mask

    def all_off(self):
        self.relays = 0

    def reset_cause(self):
        return self.cause

    def read_clock(self):
        return self.clock_at_zero + self.seconds

    def set_clock(self, unix_time):
        self.clock_at_zero = unix_time - self.seconds

    def restart(self, maintenance=False):
        self.cause = "watchdog"
        raise Restart

    def read_current_ua(self, terminal):
        return 12_000

    def read_pulses(self, terminal):
        return 0

    def read_thermometer(self, address):
        return 9_400

    def nothing(self, first=None, second=None):
        pass

    configure = set_line = write_analog = start_thermometers = feed_watchdog = nothing
