"""The drivers that a rig of floats and relays does without, and so does not load."""

from time import ticks_diff, ticks_ms, ticks_us

from machine import ADC, PWM, Pin, mem32

from rigfw import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

PWM_HZ = 1000
BOUNCE_US = 1000  # which also limits a meter to 500 pulses a second
SLOTS, SLOT_MS = 20, 5  # 100 ms hold five whole waves of 50 Hz mains, and six of 60 Hz

# An RP2350's pad register for GPIO 0, at the addresses where a write sets or clears bits.
PAD_SET, PAD_CLEAR, INPUT_ENABLE = 0x4003A004, 0x4003B004, 0x40


class GatedInput:
    """An RP2350's input that closes to 3.3 V.

    While its input buffer is on, such a pin can stay high after the contact has opened (erratum
    E9), and a stop switch would go unseen. So the buffer is on only for the moment of a reading.
    """

    def __init__(self, pin: Pin, number: int) -> None:
        self._pin = pin
        self._set, self._clear = PAD_SET + 4 * number, PAD_CLEAR + 4 * number
        mem32[self._clear] = INPUT_ENABLE

    def read(self) -> int:
        mem32[self._set] = INPUT_ENABLE
        level = self._pin()
        mem32[self._clear] = INPUT_ENABLE
        return level


class CurrentInput:
    """It takes the mean of samples that are spread evenly over 100 ms, which cancels mains hum.

    A slot that a long scan misses keeps its older sample, taken at the same point of the wave.
    """

    def __init__(self, pin: int, full_scale_ua: int) -> None:
        self._adc = ADC(Pin(pin))
        self._full_scale_ua = full_scale_ua
        self._samples = [self._convert()] * SLOTS
        self._period = -1  # of SLOT_MS, in which the last sample was taken

    def sample(self) -> None:
        period = ticks_ms() // SLOT_MS
        if period != self._period:
            self._period = period
            self._samples[period % SLOTS] = self._convert()

    def _convert(self) -> int:
        """Two conversions of 12 bits, added up."""
        return (self._adc.read_u16() >> 4) + (self._adc.read_u16() >> 4)

    def read_ua(self) -> int:
        mean = (sum(self._samples) + SLOTS // 2) // SLOTS
        return mean * self._full_scale_ua // (2 * 4095)  # 13 bits keep the product off the heap

    def close(self) -> None:
        pass


class AnalogOutput:
    def __init__(self, pin: int) -> None:
        self._pin = pin
        self._pwm = PWM(Pin(pin), freq=PWM_HZ, duty_u16=0)

    def write(self, level: int) -> None:
        self._pwm.duty_u16(level * 65535 // 1000)

    def close(self) -> None:
        # Not PWM.deinit: that freezes the pin at either level, and stops its neighbour too.
        Pin(self._pin, Pin.OUT, value=0)


class PulseCounter:
    """A reed contact bounces as it closes and as it opens, so both edges are waited out."""

    def __init__(self, pin: int, pull: "Any") -> None:
        self.count = 0
        self._halfway = False
        self._edge_us = ticks_us()
        self._pin = Pin(pin, Pin.IN, pull)
        self._pin.irq(self._on_edge, Pin.IRQ_FALLING | Pin.IRQ_RISING, hard=True)

    def _on_edge(self, pin: Pin) -> None:
        now = ticks_us()
        if not 0 <= ticks_diff(now, self._edge_us) < BOUNCE_US:
            self._edge_us = now
            self._halfway = not self._halfway
            if self._halfway:
                self.count = self.count + 1 if self.count < 0x3FFFFFFF else 0

    def close(self) -> None:
        self._pin.irq(None)


class Thermometers:
    """DS18B20s on one wire, each with its own supply."""

    def __init__(self, pin: int) -> None:
        from onewire import OneWire

        self._wire: Any = OneWire(Pin(pin))
        self._scratchpad = bytearray(9)

    def start(self) -> None:
        self._command("", 0x44)

    def read(self, address: str) -> int | None:
        data = self._scratchpad
        if not self._command(address, 0xBE):
            return None
        self._wire.readinto(data)
        # A shorted wire reads as zeros, whose CRC is good; a chip's fifth byte is never 0.
        if self._wire.crc8(data) or not data[4]:
            return None
        sixteenths = ((data[1] << 8 | data[0]) ^ 0x8000) - 0x8000
        return sixteenths * 125 // 2

    def _command(self, address: str, command: int) -> bool:
        if not self._wire.reset():
            return False
        self._wire.write(b"\x55" + bytes.fromhex(address) if address else b"\xcc")
        self._wire.writebyte(command)
        return True

    def close(self) -> None:
        pass
