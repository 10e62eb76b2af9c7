"""`pull --db`: the rig file comes back from the database."""

from pilotrig.rigfile import rigfile
from tests.host.link.wiring import Bus, bench, collect
from tests.support.seasons import Diary
from tests.support.tools import pilotrig


def test_the_calibrations_outlive_the_controller_and_a_blank_spare(tmp_path):
    db, file, rig = tmp_path / "season.db", tmp_path / "rig.toml", bench()
    rig.set(carbon__pump_ml_min=43.5)
    collect(Bus(rig), db)
    collect(Bus(bench(blank=True)), db)
    done = pilotrig("pull", file, "--db", db)
    assert done.returncode == 0 and "last heard" in done.stdout, done.stderr
    assert rigfile.load(file).settings == rig.rig.settings


def test_with_nothing_to_pull_from_no_file_is_written(tmp_path):
    db, file = tmp_path / "season.db", tmp_path / "rig.toml"
    with Diary(db, rig_text="") as rig:
        rig.lab(0, "influent", no3_n=30)
    for flags, cure in ((["--db", db], "only `log` and `visit`"), ([], "either --rig")):
        done = pilotrig("pull", file, *flags)
        assert done.returncode == 2 and cure in done.stderr
    assert not file.exists()
