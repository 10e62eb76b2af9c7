"""Control and the poller, on a probe bus where each byte takes its time."""

from pilotrig.rigfile import rigfile
from pilotrig.virtual.devices import Devices
from rigfw.base.clock import TICKS_MASK
from rigfw.control.controller import Controller
from rigfw.control.readings import QUALITIES
from rigfw.field.service import Field

CHAR_US = 1042  # at 9600 8N1


def settings_of(text):
    return rigfile.loads("format = 1\n" + text).settings


class Yard:
    """It is the hardware, the line and the plant. `water` holds what each sensor is in."""

    def __init__(self, text, echo=False, **water):
        self.water = water
        self.measure = water.get
        self.devices = Devices(self)
        self.answer = self.devices.answer
        self.read_current_ua = self.devices.current_ua
        self.read_pulses = self.devices.pulses
        self.read_thermometer = self.devices.thermometer
        self.probe_bus = self
        self.echo = echo
        self.delay_ms = 10
        self.now_ms = TICKS_MASK - 3000  # the ticks wrap in every test
        self.sent = []  # (ms, frame)
        self._coming = []  # (µs, byte)
        self.controller = Controller()
        self.field = Field(self, self.controller.io, self.controller.flags)
        self.configure(text)

    def configure(self, text):
        settings = settings_of(text)
        self.devices.configure(settings)
        self.controller.configure(settings)
        self.field.configure(settings)

    def run(self, seconds):
        end = self.now_ms + round(1000 * seconds)
        while self.now_ms < end:
            idle_ms = self.field.poll()
            dt = 1 if self._coming else max(1, min(idle_ms, 1000, end - self.now_ms))
            if self.controller.flags.again:
                self.controller.step(0, 0)
                dt = 1
            self.rest(dt)
            self.controller.step(dt, 0)

    def rest(self, ms):
        self.now_ms += ms
        self.devices.advance(ms)

    def reading(self, name):
        """The value if it is good, else the quality."""
        reading = self.controller.readings[name]
        return reading.value / 1000 if reading.good else QUALITIES[reading.quality]

    def alarms(self):
        return {(alarm.name, alarm.subject) for alarm in self.controller.alarms.all if alarm.active}

    def frames(self):
        return [frame.hex(" ").upper() for _, frame in self.sent]

    def put(self, data, after_ms=0):
        start_us = 1000 * (self.now_ms + after_ms)
        self._coming += [(start_us + CHAR_US * (n + 1), byte) for n, byte in enumerate(data)]
        self._coming.sort(key=lambda pair: pair[0])

    def ticks_ms(self):
        return self.now_ms & TICKS_MASK

    def ticks_us(self):
        return 1000 * self.now_ms & TICKS_MASK

    def start_thermometers(self):
        self.converted_ms = self.now_ms + 750

    def any(self):
        return bool(self._coming) and self._coming[0][0] <= 1000 * self.now_ms

    def readinto(self, buffer, count):
        size = 0
        while size < count and self.any():
            buffer[size] = self._coming.pop(0)[1]
            size += 1
        return size

    def write(self, buffer, count):
        frame = bytes(buffer[:count])
        self.sent.append((self.now_ms, frame))
        if self.echo:
            self.put(frame)
        self.put(self.answer(frame) or b"", count * CHAR_US // 1000 + self.delay_ms)
        return count


def framed(text):
    """Hex digits and their CRC, worked out apart from the firmware's table."""
    data, crc = bytes.fromhex(text), 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return data + crc.to_bytes(2, "little")
