"""The dose of any chemical: volume x load x molar ratio / stock strength, or as a loop asks."""

from rigfw import TYPE_CHECKING
from rigfw.control.dosing.doser import Doser

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Block
    from rigfw.control.blocks.loop import Loop
    from rigfw.control.dosing.deferred import Deferred


class Chemical(Doser):
    _deferred: "Deferred | None" = None

    def configure(self, values: "Section") -> None:
        self._water = self.supply
        self.leader: Loop | None = self.blocks.get("loop." + values["led_by"])
        self._defer(values["in_phase"], values["not_with"])
        super().configure(values)
        self._reading = self.io.readings.get(values["sensor"])
        self._fallback = self.io.alarms.get("dose_fallback", self.name)
        # All five are in hundredths. This is the stock that a mg of load takes.
        strength = values["load_g_mol"] * values["stock_pct"] * values["stock_kg_l"]
        need = 10**7 * values["molar_ratio"] * values["stock_g_mol"]
        self._nl_per_mg: int = need // strength if strength else 0

    def _defer(self, phase: str, not_with: str) -> None:
        if not (phase or not_with):
            self._deferred = None
            return
        from rigfw.control.dosing.deferred import Deferred

        rival = self.io.outputs[self.name].rival = self.io.outputs.get(not_with)
        self.supply = self._deferred = self._deferred or Deferred("deferred", self.io, self.flags)
        self._deferred.follow(self._water, phase, rival)

    def step(self, dt: int) -> int:
        self._fallback.set(self._reading and self._reading.alarm.active)
        # The loop may integrate only while its dose gets through.
        if self.leader and self.values["mode"] == "load":
            stopped = self._capped.active or self.is_empty or self.pump.lost
            self.leader.heeded |= self._water.carrier.level > 0 and not stopped
        if self._deferred:
            self._deferred.pass_on(self.credit_ul <= self._carry_ul)
        return super().step(dt)

    def _ask(self, hindrance: str, flowing: bool) -> None:
        super()._ask(hindrance, flowing)
        if self._deferred and self._deferred.why_not and not (hindrance or self._booked_ms):
            self.pump.ask(0, self._deferred.why_not)

    def parts(self) -> "tuple[Block, ...]":
        return super().parts() + ((self._deferred,) if self._deferred else ())

    def load_nl(self, water_ml: int) -> int:
        if self.leader:
            ul_m3: int = self.values["led_ml_m3"] * self.leader.level
        else:
            ul_m3 = max(0, self._load() - self.values["leave_mg_l"]) * self._nl_per_mg // 100
        return water_ml * (ul_m3 // 1000) + water_ml * (ul_m3 % 1000) // 1000  # in small integers

    def _load(self) -> int:
        """In hundredths of a mg/L."""
        reading = self._reading
        lab: int = self.values["load_mg_l"]
        return reading.value // 10 if reading and reading.good else lab
