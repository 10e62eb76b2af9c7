"""A Modbus probe: trigger it and read its status if it has those, then read its value."""

from rigfw import TYPE_CHECKING
from rigfw.field.bus import TRIES, BusDevice
from rigfw.modbus.client import ANSWERED
from rigfw.modbus.codes import BUSY

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.field.task import Report
    from rigfw.hardware.interface import Hardware
    from rigfw.modbus.client import RtuClient

TIMEOUT_MS = 500
BUSY_WAIT_MS = 1000


class Probe(BusDevice):
    def __init__(self, hardware: "Hardware", report: "Report", values: "Section") -> None:
        super().__init__(hardware)
        from rigfw.settings.sensing import described

        probe = described(values)
        self._report = report
        self.values = values
        self.address = values["address"]
        self._mask: int = probe["status_mask"]
        self._order: str = probe["order"]
        self._skip: int = 2 * (probe["register"] - probe["first"])  # bytes before the value
        self._measuring_ms: int = 1000 * probe["wait_s"]
        self._requests = []  # (function, address, count or value)
        if self._measuring_ms:
            self._requests.append((6, probe["trigger_register"], probe["trigger_value"]))
        if self._mask:
            self._requests.append((probe["function"], probe["status_register"], 1))
        self._requests.append((probe["function"], probe["first"], probe["count"]))
        self._step = 0

    def ask(self, client: "RtuClient") -> None:
        function, address, number = self._requests[self._step]
        client.ask(self.address, function, address, number, TIMEOUT_MS)

    def handle_reply(self, client: "RtuClient") -> None:
        outcome, heard, at = client.outcome, client.heard, client.data_at
        self.record_outcome(outcome)
        if outcome < 0 or outcome == BUSY:
            # It has said nothing about its value, so the last one stands until it is stale.
            if self.failures < TRIES:
                self.wait(BUSY_WAIT_MS if outcome == BUSY else 0)
            else:
                self.rest()
        elif outcome != ANSWERED:
            self._finish(None, self.last_error)
        elif self._step == len(self._requests) - 1:
            value = self.scaled(heard, at, self.values["scale"])
            if value is None:
                self._finish(None, "it sends no number (NaN)")
            else:
                self._finish(value + self.values["offset"], "")
        elif self._requests[self._step][0] == 6:
            self._step += 1
            self.wait(self._measuring_ms)
        elif (heard[at] << 8 | heard[at + 1]) & self._mask:
            self._finish(None, "its status is 0x%02x%02x" % (heard[at], heard[at + 1]))
        else:
            self._step += 1

    def _finish(self, value: int | None, last_error: str) -> None:
        self.last_error = last_error
        self._report(value)
        self.rest()

    def rest(self) -> None:
        self._step = 0
        self.wait(1000 * self.values["every_s"] - self._measuring_ms)

    def scaled(self, heard: bytearray, at: int, scale: int) -> int | None:
        """The sensor's value, from an answer whose registers begin `at`."""
        return self.decode(heard, at + self._skip, scale)

    def decode(self, heard: bytearray, at: int, scale: int) -> int | None:
        """Thousandths, by integers alone: the chip's floats would round large values."""
        kind = self.values["type"]
        letters = "ab" if kind.endswith("16") else "abcd"
        order = [letter for letter in self._order if letter in letters]
        raw = 0
        for letter in letters:
            raw = raw << 8 | heard[at + order.index(letter)]
        power = 0
        if kind == "float32":
            exponent = raw >> 23 & 0xFF
            if exponent == 0xFF:
                return None
            power = exponent - 150
            raw = (raw & 0x7FFFFF | 0x800000) * (-1 if raw >> 31 else 1) if exponent else 0
        elif kind[0] == "i" and raw >> 8 * len(letters) - 1:
            raw -= 1 << 8 * len(letters)
        millionths: int = raw * scale
        millionths = millionths << power if power > 0 else millionths >> -power
        return (millionths + 500) // 1000
