"""What was released keeps working. Each folder here was written by its release: never edit it."""

import csv
import shutil
from pathlib import Path

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import DiskFlash
from tests.release.promises import promised, promises
from tests.support.simulated_rig import SimulatedRig
from tests.support.tools import pilotrig

FIRST = Path(__file__).with_name("0.1")


def test_no_address_code_default_or_flag_has_changed():
    assert promised() - set(promises()) == set()


def test_all_that_is_new_is_on_the_list():
    assert set(promises()) - promised() == set(), "run: python -m tests.release.promises"


def test_a_rig_file_of_0_1_opens():
    settings = rigfile.load(FIRST / "rig.toml").settings
    assert settings["water"]["nitrate_mg_l"] == 3070
    assert settings["carbon"]["daily_cap_l"] == 1000
    assert settings["output.alarm"]["relay"] == 8


def test_the_flash_of_0_1_opens_whole_and_the_batch_goes_on(tmp_path):
    flash = DiskFlash(str(shutil.copytree(FIRST / "flash", tmp_path / "flash")))
    text = (FIRST / "rig.toml").read_text("utf-8") + "[plant]\nstart_l = 14500\n"
    bench = SimulatedRig(text, flash, biology=False)
    carbon = bench.controller.doser("carbon")
    assert bench.rig.settings["water"]["nitrate_mg_l"] == 2840
    assert (bench.rig.clock.boot, bench.controller.mode, bench.phase) == (3, 0, "emptying")
    assert (bench.controller.supply.treated_l, carbon.total_ml) == (6000, 1090)
    assert (carbon.cap.used_ul // 1000, carbon.drum_left_ml() // 100) == (1090, 7994)
    records = bench.records()
    assert [record.seq for record in records] == list(range(1, len(records) + 1))
    assert records[47].values == [0, 4, 0, 0, 0, 6000, 2022, 1090, 7994]
    assert bench.records("note")[0].fields["text"] == "Sampled inlet and outlet"
    bench.orders.set_mode("auto", "console")
    bench.run_until(lambda: bench.controller.supply.batches == 6)


def test_the_database_of_0_1_opens_whole(tmp_path):
    database = shutil.copy(FIRST / "season.sqlite3", tmp_path)
    samples, events, measurements = (
        list(
            csv.DictReader(
                pilotrig("export", "--db", database, "--table", table).stdout.splitlines()
            )
        )
        for table in ("samples", "events", "measurements")
    )
    assert sorted(int(row["seq"]) for row in samples + events) == list(range(1, 55))
    assert (samples[-1]["time"], samples[-1]["treated_l (L)"]) == (
        "2026-12-21T15:00:00+00:00",
        "6000",
    )
    assert [row["value"] for row in measurements] == ["28.4", "4.1", "0.05", "0.2"]
    assert pilotrig("report", "--db", database, "--out", tmp_path / "report.html").returncode == 0
