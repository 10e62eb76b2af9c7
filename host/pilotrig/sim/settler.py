"""A settler: clear water that runs over the weir, and below it a hopper that pumps draw from."""

from dataclasses import replace
from typing import Any

from pilotrig.sim import constants as k
from pilotrig.sim.books import MassBalance
from pilotrig.sim.chemistry import SLOW_COD, SOLIDS, content, with_solids
from pilotrig.sim.layout import Layout, Shape
from pilotrig.sim.spec import WaterSpec
from pilotrig.sim.tank import PUDDLE_L, Tank

START_THICKENING = 2  # as with a return that equals the inflow


class Settler(Tank):
    """Its own `c` is the clear water. The sludge lives on in the hopper, with no air."""

    def __init__(self, shape: Shape, layout: Layout, volume_l: float, water: WaterSpec) -> None:
        super().__init__(shape, layout, volume_l, water)
        below = replace(shape, volume_l=shape.hopper_l, carrier_m2=0, biomass=())
        self.hopper = Tank(below, layout, shape.hopper_l, water)
        self.hopper.c = with_solids(self.hopper.c, START_THICKENING)
        self.c = with_solids(self.c, k.ESCAPING_SHARE)

    def take(self, litres: float, c: list[float]) -> None:
        """As much water goes down as the pumps have drawn. The solids of the rest sink after it,
        for as long as the hopper has room."""
        if litres <= 0:
            return
        hopper = self.hopper
        down_l = max(0.0, min(litres, hopper.shape.volume_l - hopper.volume_l))
        hopper.take(down_l, c)
        up_l = litres - down_l
        room_mg = max(0.0, k.THICKEST_MG_L - content(hopper.c, SOLIDS)) * hopper.volume_l
        solids_mg = up_l * content(c, SOLIDS)
        sinking = min(1 - k.ESCAPING_SHARE, room_mg / solids_mg) if solids_mg else 0.0
        if sinking:
            for part in range(SLOW_COD, len(c)):
                hopper.c[part] += sinking * c[part] * up_l / hopper.volume_l
        super().take(up_l, with_solids(c, 1 - sinking))

    def draw(self, litres: float) -> tuple[float, list[float]]:
        return self.hopper.draw(litres)

    def decant(self, litres: float) -> list[float]:
        self.volume_l -= litres
        return self.c

    def react(self, days: float, before: list[float], contact: float, books: MassBalance) -> None:
        if self.hopper.volume_l > PUDDLE_L:
            self.hopper.react(days, self.hopper.c[:], contact, books)

    def holds(self, per_gram: dict[int, float]) -> float:
        return super().holds(per_gram) + self.hopper.holds(per_gram)

    def snapshot(self) -> list[Any]:
        return [*super().snapshot(), self.hopper.snapshot()]

    def restore(self, state: list[Any]) -> None:
        if len(state) == len(self.snapshot()):
            super().restore(state)
            self.hopper.restore(state[-1])
