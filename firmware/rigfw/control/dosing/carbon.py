"""The carbon dose: volume x nitrate x COD/N / stock strength, on the best figures to hand.

Each probe is optional. A bad influent probe gives way to the lab value, a bad thermometer to the
plain ratio, and a bad effluent probe to no trim. Concentrations here are in thousandths of a mg/L.
"""

from rigfw import TYPE_CHECKING
from rigfw.control.dosing.doser import Doser

if TYPE_CHECKING:
    from rigfw.base.types import Section
    from rigfw.control.block import Block
    from rigfw.control.channel import Channel
    from rigfw.control.dosing.trim import Trim

PROBES = ("influent_sensor", "oxygen_sensor", "effluent_sensor", "temperature_sensor")


class Carbon(Doser):
    kept = ("nitrate", "_lab_nitrate", "_lab_age_s") + Doser.kept
    nitrate = 0  # what the last dose was reckoned on, in hundredths of a mg N/L
    _lab_nitrate = 0
    _lab_age_s = 0
    _lab_age_ms = 0
    _trim: "Trim | None" = None

    def configure(self, values: "Section") -> None:
        super().configure(values)
        mixing = self.settings.get("timer.mixing", {}).get("output", "")
        self.mixer = self.io.outputs.get(values["mixed_by"] or mixing)
        self._probes = [self.io.readings[values[key]] for key in PROBES if values[key]]
        if values["effluent_sensor"]:
            from rigfw.control.dosing import trim

            self._trim = self._trim or trim.Trim("trim", self.io, self.flags)
            self._trim.configure(values)
        else:
            self._trim = None
        self._fallback = self.io.alarms.get("dose_fallback", self.name)
        self._stale = self.io.alarms.get("lab_stale")
        self._stale_s = self.water["stale_d"] * 86400 if values["mode"] == "load" else 0
        self._stale.set(self._stale.active and self._stale_s)
        self._fallback.set(self._fallback.active and self._probes)
        if self.water["nitrate_mg_l"] != self._lab_nitrate:
            self._lab_nitrate = self.water["nitrate_mg_l"]
            self.lab_value_entered()

    def lab_value_entered(self) -> None:
        self._lab_age_s = 0

    def step(self, dt: int) -> int:
        self._lab_age_ms += dt
        self._lab_age_s += self._lab_age_ms // 1000
        self._lab_age_ms %= 1000
        if self._trim:
            self._trim.step(dt)
        if self._stale_s:
            on_lab = self._measured("influent_sensor") is None
            self._stale.set(on_lab and self._lab_age_s >= self._stale_s)
        if self._probes:
            failed = False
            for probe in self._probes:
                failed = failed or probe.alarm.active
            self._fallback.set(failed)
        return super().step(dt)

    def influent_nitrate(self) -> int:
        measured = self._measured("influent_sensor")
        return 10 * self._lab_nitrate if measured is None else max(0, measured)

    def load_nl(self, water_ml: int) -> int:
        nitrate = self.influent_nitrate()
        self.nitrate = nitrate // 10
        oxygen = self._measured("oxygen_sensor")
        oxygen = 10 * self.water["oxygen_mg_l"] if oxygen is None else max(0, oxygen)
        if self._trim:
            nitrate = self._trim.to_dose_for(nitrate, water_ml, self._measured)
        load = nitrate + oxygen * 35 // 100  # 1 g of oxygen takes the carbon of 0.35 g nitrate-N
        # mL x mg/L is µg, and g/L is µg per µL.
        cod: int = load * self._ratio() // 100 + 1000 * self.values["spare_cod_mg_l"]
        stock: int = self.values["stock_g_cod_l"]
        return water_ml * cod // stock

    def usable_nl(self, earned_nl: int) -> int:
        """Carriers that lie still make nitrite, and let much of a dose pass to the stream."""
        feedback = self.mixer.feedback if self.mixer else None
        if feedback and feedback.dead.active:
            share_pct: int = self.values["unmixed_pct"]
            return earned_nl * share_pct // 100
        return earned_nl

    def parts(self) -> "tuple[Block, ...]":
        return super().parts() + ((self._trim,) if self._trim else ())

    def channels(self) -> "list[Channel]":
        return super().channels() + (self._trim.channels() if self._trim else [])

    def _ratio(self) -> int:
        """In hundredths. It follows the temperature from 0 to 20 °C."""
        ratio: int = self.values["cod_n_ratio"]
        temperature = self._measured("temperature_sensor")
        if temperature is not None:
            below = 10_000 - max(0, min(temperature, 20_000))
            ratio += ratio * below * self.values["cold_pct_c"] // 1_000_000
        return ratio

    def _measured(self, key: str) -> int | None:
        reading = self.io.readings.get(self.values[key])
        return reading.value if reading and reading.good else None
