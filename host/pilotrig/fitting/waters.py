"""What the lab and the probes found, day by day: the water that came in, and what to fit to."""

from dataclasses import dataclass, replace

import numpy as np

from pilotrig.analysis.history import ByDay, History
from pilotrig.analysis.inflow import DAY_S
from pilotrig.analysis.site import tank_number
from pilotrig.errors import BadInput
from pilotrig.fitting.operation import Numbers
from pilotrig.sim.layout import Layout
from pilotrig.sim.season import DRAINAGE, usual_temp_c
from pilotrig.sim.spec import WaterSpec

FED = ("no3_n", "no2_n", "nh4_n", "cod", "po4_p", "oxygen")
COMPARED = ("no3_n", "nh4_n", "cod", "no2_n")
OUTFLOW = -1  # in place of a tank's index: what left the last one, weighted by flow


@dataclass(frozen=True)
class Measured:
    """Daily means of one thing, at one place, by one means."""

    point: str
    parameter: str
    by: str  # "lab" or "probe"
    tank: int
    days: list[int]  # since 1970
    mg_l: Numbers
    inert_mg_l: Numbers  # the part of that which the model does not carry


class Waters:
    def __init__(self, history: History, layout: Layout, days: range) -> None:
        self._history, self._layout, self._days = history, layout, days
        self.notes: list[str] = []
        usual = replace(DRAINAGE if layout.drainage else WaterSpec(), **layout.spec.water)
        fed = {name: found for name in FED if (found := self._daily(name, "influent")) is not None}
        leading = "nh4_n" if usual.nh4_n > usual.no3_n and not layout.drainage else "no3_n"
        if leading not in fed:
            raise BadInput(
                f"the database has no {leading} of the influent, so the load is not known; "
                "import a lab sheet, with `import --point` if its sampling points have other names"
            )
        # Drainage has some COD that nothing eats. It counts as food only if [plant] says so.
        self._inert_cod = np.zeros(len(days)) if usual.cod else fed.pop("cod", np.zeros(len(days)))
        fed["temp_c"] = self._temperatures(usual)
        self.daily = [
            replace(usual, **{name: max(0.0, float(found[n])) for name, found in fed.items()})
            for n in range(len(days))
        ]

    def oxygen_in(self, tank: int) -> Numbers | None:
        """What a probe in that tank read each day."""
        probes = self._history.probes
        points = [p for p, what in probes if what == "oxygen" and self._tank_at(p) == tank]
        return self._joined(probes[points[0], "oxygen"].means()) if points else None

    def measured(self, first_day: int) -> list[Measured]:
        """Everything in the tanks and the effluent that the model can be set beside."""
        found = []
        for by, every in (("lab", self._history.lab), ("probe", self._history.probes)):
            for (point, parameter), series in every.items():
                tank, means = self._tank_at(point), series.means()
                days = [day for day in means if first_day <= day < self._days.stop]
                if tank is None or parameter not in COMPARED or not days:
                    continue
                tank = OUTFLOW if (by, point) == ("lab", "effluent") else tank
                mg_l = np.array([max(0.0, means[day]) for day in days])
                inert = self._inert_cod[np.array(days) - self._days.start] * (parameter == "cod")
                found.append(Measured(point, parameter, by, tank, days, mg_l, inert))
        return sorted(found, key=lambda each: (COMPARED.index(each.parameter), each.point))

    def _tank_at(self, point: str) -> int | None:
        count = len(self._layout.tanks)
        number = count if point in ("tank", "effluent") else tank_number(point)
        return number - 1 if number and number <= count else None

    def _daily(self, parameter: str, *points: str) -> Numbers | None:
        """From the first of these points that has any. A lab result outranks a probe on its day."""
        for point in points:
            means: ByDay = {}
            for every in (self._history.probes, self._history.lab):
                if series := every.get((point, parameter)):
                    means |= series.means()
            if means:
                return self._joined(means)
        return None

    def _joined(self, means: ByDay) -> Numbers:
        days = sorted(means)
        return np.interp(self._days, days, [means[day] for day in days])

    def _temperatures(self, usual: WaterSpec) -> Numbers:
        tanks = [f"tank{n + 1}" for n in range(len(self._layout.tanks))]
        found = self._daily("temperature", "tank", *tanks, "effluent", "influent")
        if found is not None:
            return found
        seasonal = self._layout.drainage and "temp_c" not in self._layout.spec.water
        taken = "the field case's for each date" if seasonal else f"{usual.temp_c:g} °C"
        self.notes.append(
            f"No water temperature was measured, so it is taken as {taken}. Each degree that this "
            "is off moves rate_factor by about 7 %, which its range does not allow for."
        )
        return np.array([usual_temp_c(d * DAY_S) if seasonal else usual.temp_c for d in self._days])
