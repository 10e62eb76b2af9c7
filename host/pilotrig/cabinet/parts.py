"""What a cabinet consists of. A pole is written DEVICE:POLE, as it is on a wire's label."""

from dataclasses import dataclass, field
from typing import NamedTuple

# The bridged blocks of strip X0.
LINE, NEUTRAL, EARTH = "X0:L", "X0:N", "X0:PE"
SUPPLY = "X0:G1"  # 24 V, before the fuses
PLUS, RUN, ZERO = "X0:+24", "X0:RUN", "X0:0V"
GND, HIGH = "X0:GND", "X0:3V3"  # the controller's own, which are isolated from the 24 V


class Device(NamedTuple):
    label: str
    kind: str  # parts of a kind sit together on the plate
    purpose: str
    rating: str


class CabinetWire(NamedTuple):
    start: str
    end: str
    size: str


class Cable(NamedTuple):
    """It leaves the plate. Each core lands on one terminal."""

    to: str
    kind: str
    cores: dict[str, str]  # terminal -> what the core is at the far end


@dataclass
class Cabinet:
    devices: list[Device] = field(default_factory=list)
    wires: list[CabinetWire] = field(default_factory=list)
    cables: list[Cable] = field(default_factory=list)
    elsewhere: list[tuple[str, str]] = field(default_factory=list)  # on the probe bus, and where
    warnings: list[str] = field(default_factory=list)
    load_a: float = 0.0  # at 24 V, on the fuse of the control circuit
    other_load_a: float = 0.0  # at 24 V, on the other fuses

    def add(self, label: str, kind: str, purpose: str, rating: str) -> None:
        self.devices.append(Device(label, kind, purpose, rating))

    def join(self, size: str, *poles: str) -> None:
        """One wire for each pair of poles."""
        pairs = zip(poles[::2], poles[1::2], strict=True)
        self.wires += [CabinetWire(start, end, size) for start, end in pairs]

    def lead(self, to: str, kind: str, cores: dict[str, str]) -> None:
        self.cables.append(Cable(to, kind, cores))


def terminal(strip: int, number: int, core: int) -> str:
    """It carries the number of its relay or input, so it stays when the rig file changes."""
    return f"X{strip}:{number}{core}"
