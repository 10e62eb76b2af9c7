"""What a simulated rig leaves in a database: the firmware's own records, and weekly lab results."""

from types import SimpleNamespace
from typing import Any

from pilotrig.analysis.inflow import DAY_S
from pilotrig.errors import BadInput, Option
from pilotrig.sim.figures import Figures
from pilotrig.sim.plant import Plant
from pilotrig.sim.season import DAY_MS
from pilotrig.store import append, rigs
from pilotrig.store.database import Database
from rigfw import __version__
from rigfw.base.clock import Clock
from rigfw.base.text import decimal
from rigfw.control.controller import Controller
from rigfw.journal.recorder import Recorder
from rigfw.journal.records import frame
from rigfw.modbus.status import status
from rigfw.settings import document
from rigfw.settings.table import Settings

SOURCE = "simulated"
LAB_EVERY_D = 7
NITROGEN = ("no3_n", "no2_n", "nh4_n")
ANALYSED = (*NITROGEN, "cod", "po4_p")


class SimulatedJournal:
    """It is kept in memory until `store`, so a long run never holds the database locked."""

    def __init__(self, controller: Controller, plant: Plant) -> None:
        if plant.source.start <= 0:
            raise BadInput("a rig has no dates before 1970; cut the inflow with ", Option("first"))
        self._controller, self._plant = controller, plant
        self._clock = Clock(1)
        self._clock.set(plant.source.start)
        self._recorder = Recorder(controller, self._clock, self._add)
        self._records: list[bytes] = []
        self._results: list[tuple[int, str, str, float, str]] = []
        self._lab_day = 0

    def _add(self, stamp: tuple[int, int, bool], packed: bytes) -> None:
        self._records.append(frame(len(self._records) + 1, stamp, packed))

    def boot(self) -> None:
        self._recorder.record("boot", "power", __version__)
        self._recorder.record("note", f"Simulated, on {self._plant.source.label}"[:200])

    def configure(self, old: Settings) -> None:
        for change in document.changes(old, self._controller.settings) if old else []:
            self._recorder.record("setting", "schedule", *change)
        self._recorder.configure()

    def step(self, dt: int) -> int:
        self._clock.advance(dt)
        return self._recorder.step()

    def refilled(self, doser: str, left_ml: int) -> None:
        self._recorder.record("command", SOURCE, "refill", f"{doser} {decimal(left_ml, 3)} L")

    def end_day(self, day: Figures) -> None:
        """The lab gets the day's flow-weighted samples, once a week, on a day with flow."""
        number = self._plant.time_ms // DAY_MS
        if number < self._lab_day or None in (day["influent_temp_c"], day["effluent_temp_c"]):
            return
        self._lab_day = number + LAB_EVERY_D
        for point in ("influent", "effluent"):
            found = {name: day[f"{point}_{name}_mg_l"] for name in ANALYSED}
            organic_n = self._plant.water.organic_n if point == "influent" else 0
            if self._plant.layout.spec.sludge:
                organic_n = day[f"{point}_total_n_mg_l"] - sum(found[name] for name in NITROGEN)
            if "accumulators" in self._plant.layout.spec.sludge:
                found["total_p"] = day[f"{point}_total_p_mg_l"]
            self._sampled(point, found, day[f"{point}_temp_c"], organic_n)
        tanks = len(self._plant.layout.tanks)
        for point in [f"tank{n + 1}" for n in range(tanks) if tanks > 1]:
            found = {name: self._plant.true_value(name, point) for name in ANALYSED}
            self._sampled(point, found, self._plant.true_value("temperature", point), 0)

    def _sampled(self, point: str, mg_l: dict[str, float], temp_c: float, organic_n: float) -> None:
        noon = self._now() - DAY_S // 2
        mg_l = mg_l | {"total_n": organic_n + sum(mg_l[name] for name in NITROGEN)}
        self._results += [(noon, point, name, round(mg_l[name], 2), "mg/L") for name in mg_l]
        self._results.append((noon, point, "temperature", round(temp_c, 1), "°C"))

    def _now(self) -> int:
        return self._plant.source.start + self._clock.uptime_s

    def store(self, database: Database) -> str:
        settings = self._controller.settings
        view: Any = SimpleNamespace(
            controller=self._controller,
            settings=settings,
            clock=self._clock,
            safe_mode=False,
            virtual=True,
        )
        with database.transaction():
            rig = rigs.add_rig(database, settings["rig"]["name"], simulated=True)
            append.append(database, append.add_journal(database, rig.id, 0), self._records)
            rigs.save_settings(database, rig.id, document.dumps(settings))
            rigs.save_status(database, rig.id, status(view), self._now())
            database.run_many(
                "INSERT INTO measurements (rig_id, time, point, parameter, value, unit, source)"
                " VALUES (?, ?, ?, ?, ?, ?, ?)",
                [(rig.id, *result, SOURCE) for result in self._results],
            )
        return rig.name
