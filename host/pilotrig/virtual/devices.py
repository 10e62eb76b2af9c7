"""The probes, transmitters and I/O modules of a virtual rig, as its firmware meets them."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from rigfw.base.byteops_python import crc16
from rigfw.base.clock import TICKS_MASK
from rigfw.control.outputs import ON
from rigfw.modbus.codes import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION
from rigfw.settings.modules import outputs_on
from rigfw.settings.sections import named
from rigfw.settings.sensing import described

if TYPE_CHECKING:
    from rigfw.settings.table import Section, Settings

FAIL_SAFE_MS = 10_000  # the time-out that the manual asks modules to be set to
INTEGERS = {"int16": (2, True), "uint16": (2, False), "int32": (4, True), "uint32": (4, False)}


class Measurable(Protocol):
    def measure(self, sensor_name: str, /) -> float | None: ...


@dataclass
class _Module:
    """It drops every output when it has not been written to for FAIL_SAFE_MS."""

    values: Section
    outputs: dict[str, Section]
    coils: dict[int, int] = field(default_factory=dict)
    registers: dict[int, int] = field(default_factory=dict)
    unwritten_ms: int = 0

    def write(self, function: int, first: int, count: int, data: bytes) -> None:
        self.unwritten_ms = 0
        for n in range(count):
            if function == 15:
                self.coils[first + n] = data[n // 8] >> n % 8 & 1
            else:
                self.registers[first + n] = int.from_bytes(data[2 * n : 2 * n + 2])

    def level(self, output: Section) -> int:
        values = self.values
        if output["relay"] and not self.coils.get(values["first_coil"] + output["relay"] - 1):
            return 0
        if not output["analog"]:
            return ON
        raw = self.registers.get(values["first_register"] + output["analog"] - 1, 0)
        share: float = (raw - values["zero"]) / (values["full_scale"] - values["zero"])
        return max(0, min(round(ON * share), ON))


class Devices:
    """`dead_modules` holds the names of modules that have lost their cable."""

    def __init__(self, plant: Measurable) -> None:
        self._plant = plant
        self.dead_modules: set[str] = set()
        self._sensors: dict[str, Section] = {}
        self._fitted: dict[str, Section] = {}
        self._modules: dict[str, _Module] = {}
        self._pulses: dict[int, float] = {}

    def configure(self, settings: Settings) -> None:
        self._sensors = {}
        for name in named(settings, "sensor"):
            values = described(settings["sensor." + name])
            # A calibration changes what the rig makes of a signal, and not the signal.
            fitted = self._fitted.setdefault(name, values)
            if fitted["source"] != values["source"]:
                fitted = self._fitted[name] = values
            kept = ("at_4ma", "at_20ma", "scale", "offset", "pulses_per_l")
            self._sensors[name] = values | {key: fitted[key] for key in kept}
        before, self._modules = self._modules, {}
        for name in named(settings, "module"):
            module = self._modules[name] = before.get(name) or _Module({}, {})
            module.values = settings["module." + name]
            module.outputs = {o: settings["output." + o] for o in outputs_on(name, settings)}

    def advance(self, dt_ms: int) -> None:
        for module in self._modules.values():
            module.unwritten_ms += dt_ms
            if module.unwritten_ms >= FAIL_SAFE_MS:
                module.coils.clear()
                module.registers.clear()
        for name, meter in self._sensors.items():
            if meter["source"] == "pulse":
                litres = max(0.0, self._plant.measure(name) or 0.0) * dt_ms / 3_600_000
                count = self._pulses.get(meter["input"], 0.0)
                self._pulses[meter["input"]] = count + litres * meter["pulses_per_l"] / 1000

    def levels(self) -> dict[str, int]:
        return {
            name: module.level(output)
            for module in self._modules.values()
            for name, output in module.outputs.items()
        }

    def pulses(self, terminal: int) -> int:
        return int(self._pulses.get(terminal, 0)) & TICKS_MASK

    def current_ua(self, terminal: int) -> int:
        for name, sensor in self._sensors.items():
            if sensor["analog"] == terminal and (value := self._plant.measure(name)) is not None:
                low, high = sensor["at_4ma"], sensor["at_20ma"]
                ua: float = 4000 + 16000 * (1000 * value - low) / (high - low)
                return max(3800, min(round(ua), 20500))  # where a sound transmitter saturates
        return 0

    def thermometer(self, address: str) -> int | None:
        for name, sensor in self._sensors.items():
            if sensor["source"] == "ds18b20" and sensor["serial"].lower() == address:
                value = self._plant.measure(name)
                if value is not None:
                    sixteenths: int = round(16 * (value - sensor["offset"] / 1000))
                    return sixteenths * 1000 // 16
        return None

    def answer(self, frame: bytes) -> bytes | None:
        """The reply to a request on the probe bus; None for silence."""
        if len(frame) < 8 or crc16(frame, 0, len(frame)):
            return None
        unit, function, first, count = struct.unpack_from(">BBHH", frame)
        pdu = None
        for name, module in self._modules.items():
            if module.values["address"] == unit and name in self.dead_modules:
                return None
            if module.values["address"] == unit and function in (15, 16):
                module.write(function, first, count, frame[7:-2])
                pdu = frame[1:6]
        pdu = pdu or self._ask_probe(unit, frame[1:6])
        if pdu is None:
            return None
        reply = frame[:1] + pdu
        return reply + struct.pack("<H", crc16(reply, 0, len(reply)))

    def _ask_probe(self, unit: int, request: bytes) -> bytes | None:
        function, first, count = struct.unpack(">BHH", request)
        if (function, count) == (3, 0):  # a Y504's start command, which measures nothing
            return bytes([function, 0])
        readings = [
            (sensor, self._plant.measure(name))
            for name, sensor in self._sensors.items()
            if sensor["address"] == unit
        ]
        # A probe that is dead is silent for everything that it measures.
        if not readings or any(value is None for _, value in readings):
            return None
        if function == 6:
            return request
        if function not in (3, 4):
            return bytes([function | 0x80, ILLEGAL_FUNCTION])
        registers: dict[int, bytes] = {}
        for sensor, value in readings:
            if sensor["function"] == function and value is not None:
                _fill(registers, sensor, value)
        if any(first + n not in registers for n in range(count)):
            return bytes([function | 0x80, ILLEGAL_ADDRESS])
        return bytes([function, 2 * count]) + b"".join(registers[first + n] for n in range(count))


def _fill(registers: dict[int, bytes], probe: Section, value: float) -> None:
    for n in range(probe["count"]):
        registers.setdefault(probe["first"] + n, bytes(2))
    if probe["status_mask"]:
        registers.setdefault(probe["status_register"], bytes(2))
    raw = (value - probe["offset"] / 1000) / (probe["scale"] / 1_000_000)
    if probe["type"] in INTEGERS:
        size, signed = INTEGERS[probe["type"]]
        least = -(256**size) // 2 if signed else 0
        whole = max(least, min(math.floor(raw + 0.5), least + 256**size - 1))
        data = whole.to_bytes(size, signed=signed)
    else:
        data = struct.pack(">f", raw)
    places = ["abcd".index(letter) for letter in probe["order"]]
    data = bytes(data[place] for place in places if place < len(data))
    for n in range(len(data) // 2):
        registers[probe["register"] + n] = data[2 * n : 2 * n + 2]
