"""Season databases written record by record, so that a test knows what the report must find."""

import math

from pilotrig.rigfile import rigfile
from pilotrig.store import append, measurements, rigs
from pilotrig.store.database import open_database
from pilotrig.store.measurements import Measurement
from pilotrig.store.quality import quality_of
from rigfw.control.alarm_table import ALARMS
from rigfw.journal.records import frame, pack_fields
from rigfw.settings import document

DAY = 86_400
START = 1_603_324_800  # 2020-10-22, the first day of the field case
UNITS = {"temperature": "°C", "flow": "m³/d", "ph": ""}
LAYOUT = """mode;choice;0;off,manual,auto
phase;choice;0;idle,waiting,filling
switches;bits;0;high,high_high,low,sump_low
outputs;bits;0;blower,carbon,effluent,influent
treated_l;total;0;L
energy_wh;total;0;Wh
carbon_ml;total;0;mL
carbon_drum_l;value;1;L"""
RIG = """format = 1
[switch]
low = { input = 1 }
high = { input = 2 }
[output]
influent = { relay = 1 }
effluent = { relay = 2 }
carbon = { relay = 4 }
[cycle]
[water]
[carbon]
pump_ml_min = 50
daily_cap_l = 10
drum_l = 1000
"""
SITE = """[site]
carrier_m2 = 3520
carbon_per_l = 1.4713
energy_per_kwh = 0.08
upkeep_per_year = 1275
investment = 30000
life_years = 15
interest_pct = 4
"""


class Diary:
    """One rig in a database. Times are in days from START; None is a clock that was not set."""

    def __init__(self, path, name="ditch", rig_text=RIG + SITE, simulated=False, layout=LAYOUT):
        self.database = open_database(path, create=True)
        self.id = rigs.add_rig(self.database, name, simulated).id
        if rig_text:
            settings = rigfile.loads(rig_text).settings
            rigs.save_settings(self.database, self.id, document.dumps(settings))
        self._layout, self._raws, self._journals = layout, [], 0
        self.seq = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.wipe()
        self.database.close()

    def wipe(self, identity=None):
        """What follows goes into a new journal. `identity` is that of the one that ends."""
        if self._raws:
            self._journals += 1
            identity = identity or 1000 * self.id + self._journals
            journal = append.add_journal(self.database, self.id, identity)
            append.append(self.database, journal, self._raws)
        self._raws, self.seq = [], 0

    def record(self, day, kind, *fields):
        if not self._raws and kind != "layout":
            self.record(day, "layout", self._layout)
        self.seq += 1
        stamp = (1, self.seq, False) if day is None else (1, round(START + day * DAY), True)
        self._raws.append(frame(self.seq, stamp, pack_fields(kind, fields)))

    def sample(self, day, m3, kwh=0, carbon_l=0, *more, auto=True):
        totals = [round(1000 * total) for total in (m3, kwh, carbon_l)]
        drum = round(10 * (1000 - carbon_l % 1000))
        self.record(day, "sample", 2 if auto else 0, 2, 0, 8, *totals, drum, *more)

    def run(self, first, last, m3_d=10, kwh_d=5, carbon_l_d=2, *more, since=0):
        """A sample every 15 minutes, with totals that have risen evenly from the day `since`."""
        for step in range(round(96 * first), round(96 * last) + 1):
            days = step / 96 - since
            self.sample(step / 96, m3_d * days, kwh_d * days, carbon_l_d * days, *more)

    def alarm(self, day, name, active, subject=""):
        self.record(day, "alarm", ALARMS[name][0], int(active), 1, subject)

    def lab(self, day, point, below_limit=False, **results):
        time = round(START + (day + 0.4) * DAY)
        rows = [
            Measurement(
                time, point, name, value, None, below_limit, UNITS.get(name, "mg/L")
            )._replace(quality=quality_of(name, value))
            for name, value in results.items()
        ]
        measurements.add(self.database, self.id, rows)

    def status(self, seen, **changes):
        status = {
            "mode": "auto",
            "phase": "filling",
            "switches": {"low": False, "high": False},
            "outputs": {
                "influent": {"level": 1000, "why": "the tank is filling"},
                "effluent": {"level": 0, "why": "it waits for the high float"},
            },
            "values": [["treated_l", "100000", "L"], ["carbon_drum_l", "120.0", "L"]],
            "alarms": [],
        }
        rigs.save_status(self.database, self.id, status | changes, int(seen))


def field_case(path, seasons=1, **options):
    """The field case's totals, spread evenly: 2,910 m³, 59 kg N, 1,237 L and 1,118 kWh."""
    days = 221 * seasons
    with Diary(path, **options) as rig:
        rig.run(0, days, 2910 / 221, 1118 / 221, 1237 / 221)
        for day in range(3, days, 7):
            temp_c = 14.9 - 8.9 * abs(math.sin(math.pi * day / 221))
            rig.lab(day, "influent", no3_n=30.7, total_n=34.3, total_c=45, temperature=temp_c)
            nitrite = 18.4 if day == 38 else 0.2
            rig.lab(day, "effluent", no3_n=30.7 - 59 / 2.91, no2_n=nitrite, total_n=14, total_c=172)
            rig.record(day, "setting", "console", "water.nitrate_mg_l", "30", "30.7")
            rig.lab(day, "upstream", no3_n=6, total_c=40)
            rig.lab(day, "downstream", no3_n=6.5, total_c=60)
    return path
