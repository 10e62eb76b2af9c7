"""A DS18B20 on the 1-Wire line."""

from rigfw.field.task import Wired

CONVERSION_MS = 800
POWER_ON = 85_000  # what it holds until its first conversion


class Thermometer(Wired):
    _converting = False

    def measure(self) -> None:
        self._converting = not self._converting
        if self._converting:
            self.wait(CONVERSION_MS)
            self.hardware.start_thermometers()
            return
        self.wait(self.every_ms - CONVERSION_MS)
        value = self.hardware.read_thermometer(self.values["serial"].lower())
        # A long line loses a reading now and then. If it goes on, the last one grows stale.
        if value is None:
            self.last_error = "no answer on the 1-Wire line"
        elif value == POWER_ON:
            self.last_error = "it lost power while measuring"
        else:
            self.last_error = ""
            self.report(value + self.values["offset"])
