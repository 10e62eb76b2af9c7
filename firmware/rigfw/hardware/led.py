"""The status LED."""

from time import ticks_ms

from machine import Pin


class Led:
    """No timer or interrupt plays its pattern, so a firmware that hangs cannot look alive."""

    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)

    def play(self, pattern: int) -> None:
        """`pattern` has a bit for each of 16 slots of 128 ms."""
        self._pin(pattern >> (ticks_ms() >> 7 & 15) & 1)

    def close(self) -> None:
        self._pin(0)
