"""The Yosemitech Y504 oxygen probe. Older ones need a start command, and give no mg/L."""

from rigfw import TYPE_CHECKING
from rigfw.field.probe import TIMEOUT_MS, Probe
from rigfw.field.task import Task

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.field.task import Report
    from rigfw.hardware.interface import Hardware
    from rigfw.modbus.client import RtuClient

START_REGISTER = 0x2500  # the command is a read of no registers there
START_EVERY_MS = 60_000  # at most
TEMPERATURE, SATURATION, MG_L = 0, 4, 8  # where each is in its answer
UNSCALED = 1_000_000  # a `scale` of 1

# Oxygen in fresh water under air at sea level, in µg/L, at 0, 5, 10 ... 45 °C.
SOLUBLE_UG_L = (14_620, 12_770, 11_290, 10_080, 9090, 8260, 7560, 6950, 6410, 5930)
STEP = 5000  # thousandths of a °C


class Y504(Probe):
    def __init__(self, hardware: "Hardware", report: "Report", values: "Section") -> None:
        super().__init__(hardware, report, values)
        self._saturation = bytearray(4)  # as it was last sent
        self._next_start = Task(hardware)
        self._starting = False

    def ask(self, client: "RtuClient") -> None:
        if self._starting:
            client.ask(self.address, 3, START_REGISTER, 0, TIMEOUT_MS)
        else:
            super().ask(client)

    def handle_reply(self, client: "RtuClient") -> None:
        if self._starting:  # newer probes do not know the command, so any outcome will do
            self._starting = False
            self.rest()
            return
        super().handle_reply(client)
        if self.failures:
            return
        # A probe that is measuring never sends quite the same saturation twice.
        at = client.data_at + SATURATION
        before, self._saturation = self._saturation, client.heard[at : at + 4]
        if before == self._saturation and self._next_start.late_ms(self.hardware.ticks_ms()) >= 0:
            self._next_start.wait(START_EVERY_MS)
            self._starting = True
            self.wait(0)

    def scaled(self, heard: bytearray, at: int, scale: int) -> int | None:
        if self.values["measures"] == "oxygen":
            mg_l = self.decode(heard, at + MG_L, UNSCALED)
            saturation = self.decode(heard, at + SATURATION, UNSCALED) or 0
            if mg_l is not None and mg_l <= 0 < saturation:  # so it has no mg/L
                temperature = self.decode(heard, at + TEMPERATURE, UNSCALED)
                if temperature is None:
                    return None
                return _soluble_ug_l(temperature) * saturation // 1000 * scale // UNSCALED
        return super().scaled(heard, at, scale)


def _soluble_ug_l(temperature: int) -> int:
    row = max(0, min(temperature // STEP, len(SOLUBLE_UG_L) - 2))
    colder, warmer = SOLUBLE_UG_L[row], SOLUBLE_UG_L[row + 1]
    return colder + (warmer - colder) * (temperature - row * STEP) // STEP
