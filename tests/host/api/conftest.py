import pytest

from tests.support.seasons import LAYOUT, RIG, SITE, Diary

SENSORS = """[sensor]
meter = { measures = "energy", source = "sdm120", address = 1 }
solar = { measures = "other", unit = "kWh", source = "modbus", address = 2 }
"""
METERED = LAYOUT + "\nmeter;value;0;kWh\nsolar;value;0;kWh"


@pytest.fixture(scope="session")
def untidy_db(tmp_path_factory):
    """Two rigs. The season of `north` has a little of all that goes wrong in a field."""
    path = tmp_path_factory.mktemp("untidy") / "season.db"
    with Diary(path, "south") as rig:
        rig.run(0, 1, m3_d=3)
    with Diary(path, "north", RIG + SITE + SENSORS) as rig:
        rig.sample(None, 5)  # the clock is not set
        rig.sample(None, 7)
        rig.run(0.5, 2, since=-0.5)
        rig.record(2, "batch", 17, 950, 2100, 1400, 0b101, 3070, 180_000, 179_500, 0)
        rig.alarm(2, "drum_low", True, "carbon")
        rig.record(2, "note", "Raked the sump")
        rig.record(2, "setting", "console", "water.nitrate_mg_l", "30", "30.7")
        rig.sample(2.02, 24.9, 12.4, 4.9)  # a power cut sets the totals back a little
        rig.sample(1.9, 25.5, 12.6, 5.1)  # the clock is put back
        rig.sample(None, 26, 13, 5.2)
        rig.seq += 200  # records are lost
        rig.run(4.25, 5, since=-0.5)
        rig.alarm(5, "drum_low", False, "carbon")
        rig.record(5, "alarm", 999, 1, 1, "")
        rig.wipe()
        rig.record(6, "layout", METERED)
        for step, meter_kwh in enumerate((800, 803, None, 809, 812)):
            rig.sample(6 + step / 2, 40 + step, step, step, meter_kwh, 100 * step)
        for day in (1, 7):
            rig.lab(day, "influent", no3_n=30)
            rig.lab(day, "effluent", no3_n=10, no2_n=2)
        rig.lab(3, "influent", no3_n=7999)
        rig.lab(4, "effluent", below_limit=True, po4_p=0.1)
    return path
