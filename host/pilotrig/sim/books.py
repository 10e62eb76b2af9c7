"""The books that show that nothing is made or lost."""

from dataclasses import dataclass, field

from pilotrig.sim.chemistry import BIOMASS, COD, N2, O2, PARTS, PO4, content


def _nothing() -> list[float]:
    return [0.0] * len(PARTS)


@dataclass
class MassBalance:
    """Milligrams since the start. The lists are in the order of `chemistry.PARTS`."""

    entered: list[float] = field(default_factory=_nothing)
    left: list[float] = field(default_factory=_nothing)
    entered_l: float = 0
    left_l: float = 0
    settled_n: float = 0  # particulate nitrogen that passes by a plant with no suspended sludge
    dosed_cod: float = 0
    blown_oxygen: float = 0
    gas_n: float = 0
    sloughed_cod: float = 0
    air_nm3: float = 0
    wasted: list[float] = field(default_factory=_nothing)
    wasted_l: float = 0
    dosed_p: float = 0
    precipitated_p: float = 0
    sloughed_p: float = 0
    solids_d: float = 0  # the solids that the tanks held, times the days for which they did

    def gains(self, per_gram: dict[int, float]) -> list[float]:
        """Each way in which nitrogen, phosphorus or oxygen demand came in or, below 0, went out."""
        return [
            content(self.entered, per_gram),
            self.dosed_cod * per_gram.get(COD, 0),
            self.blown_oxygen * per_gram.get(O2, 0),
            self.dosed_p * per_gram.get(PO4, 0),
            -content(self.left, per_gram),
            -content(self.wasted, per_gram),
            -self.gas_n * per_gram.get(N2, 0),
            -self.sloughed_cod * per_gram.get(BIOMASS, 0),
            -(self.sloughed_p + self.precipitated_p) * per_gram.get(PO4, 0),
        ]


def plus(amounts: list[float], litres: float, c: list[float]) -> list[float]:
    """Water with no sludge has fewer parts than the books."""
    return [mg + litres * mg_l for mg, mg_l in zip(amounts, c, strict=False)] + amounts[len(c) :]
