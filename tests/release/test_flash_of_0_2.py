"""The flash of `drainage-unattended` in its season, while a dead influent pump rests."""

import shutil
from pathlib import Path

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import DiskFlash
from tests.support.simulated_rig import SimulatedRig

SAMPLES = Path(__file__).with_name("0.2")


def test_the_rig_file_opens():
    settings = rigfile.load(SAMPLES / "rig.toml").settings
    assert settings["output.healthy"]["relay"] and settings["output.carbon"]["feedback"]
    assert settings["carbon"]["guard"]


def test_the_flash_opens_whole_and_the_pump_is_tried_again(tmp_path):
    flash = DiskFlash(str(shutil.copytree(SAMPLES / "flash", tmp_path / "flash")))
    bench = SimulatedRig((SAMPLES / "rig.toml").read_text("utf-8"), flash, biology=False)
    controller, carbon = bench.controller, bench.controller.doser("carbon")
    assert bench.rig.settings["water"]["nitrate_mg_l"] == 2840
    assert (bench.phase, bench.alarms()) == ("fault", {"fill_timeout"})
    assert (controller.supply.treated_l, controller.energy_wh) == (1000, 637)
    assert (carbon.total_ml, carbon.cap.used_ul // 1000) == (174, 196)
    assert [record.seq for record in bench.records()][:56] == list(range(1, 57))
    assert [record.fields["detail"] for record in bench.records("command")] == [
        "start spring",
        "28.4 mg N/L",
        "effluent no3_n 4.5",
    ]
    bench.run_until(lambda: controller.supply.batches == 2)
    assert not bench.alarms()
