"""The commands as people run them, against a virtual rig and against real MicroPython."""

import json
import re
import subprocess

import pytest

from pilotrig.link.client import connect
from pilotrig.rigfile import rigfile
from tests.host.link.wiring import entries, logger
from tests.support.simulated_rig import recipe
from tests.support.tools import need_tool, pilotrig
from tests.support.upy import micropython_rig
from tests.support.virtual import virtual_rig, wait_for


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with virtual_rig(tmp_path_factory.mktemp("virtual"), speed=60) as running:
        yield running


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def settings_of(rig):
    with connect(rig.url) as client:
        return client.settings()


def test_init_writes_a_file_that_check_passes_and_never_overwrites_one(tmp_path):
    file = tmp_path / "rig.toml"
    assert pilotrig("init", file).returncode == 0
    assert pilotrig("check", file).returncode == 0
    write(file, "# mine")
    assert pilotrig("init", file).returncode == 2
    assert file.read_text() == "# mine"


def test_status_comes_over_every_kind_of_line(rig):
    for url in (f"rtu+{rig.url}", rig.pty, f"usb:{rig.console}"):
        with connect(str(url)) as client:
            assert client.status()["name"] == "drainage-mbbr"
    now = json.loads(pilotrig("status", "--rig", rig.url, "--json").stdout)
    assert now["mode"] == "auto" and now["values"]["treated_l"] >= 0
    assert re.search(r"effluent +(ON|off) ", pilotrig("status", "--rig", rig.pty).stdout)


def test_push_shows_the_changes_and_asks_first(rig, tmp_path):
    file = write(tmp_path / "rig.toml", recipe(water__nitrate_mg_l=12.35))
    shown = pilotrig("diff", file, "--rig", rig.url)
    assert shown.returncode == 1
    assert re.search(r"water.nitrate_mg_l +30.7 +-> +12.35", shown.stdout)
    unanswered = pilotrig("push", file, "--rig", rig.url)
    assert unanswered.returncode == 1 and "--yes" in unanswered.stderr
    assert settings_of(rig)["water"]["nitrate_mg_l"] == 3070
    agreed = pilotrig("push", file, "--rig", rig.pty, input="y\n")
    assert agreed.returncode == 0 and shown.stdout in agreed.stdout
    assert pilotrig("diff", file, "--rig", rig.url).returncode == 0


def test_a_wrong_file_is_never_sent(rig, tmp_path):
    before = settings_of(rig)
    file = write(tmp_path / "rig.toml", recipe(cycle__batch_l=0, water__nitrate_mg_l=5))
    done = pilotrig("push", file, "--rig", rig.url, "--yes")
    assert done.returncode == 2 and "cycle.batch_l" in done.stderr
    assert settings_of(rig) == before


def test_pull_writes_a_new_file_or_updates_an_old_one(rig, tmp_path):
    old = write(tmp_path / "old.toml", "# Ours.\n" + recipe(cycle__batch_l=5))
    for file in (old, tmp_path / "new.toml"):
        done = pilotrig("pull", file, "--rig", rig.url)
        assert done.returncode == 0
        assert ("cycle.batch_l 5 -> " in " ".join(done.stdout.split())) == (file == old)
        assert rigfile.load(file).settings == settings_of(rig)
    assert old.read_text(encoding="utf-8").startswith("# Ours.\n")


@pytest.mark.parametrize(
    "text", [recipe(rig__name="north"), "[cycle]\nbatch_l = 0\n"], ids=["named", "unnamed, faulty"]
)
def test_pull_asks_before_it_overwrites_another_rigs_file(rig, tmp_path, text):
    file = write(tmp_path / "north.toml", text)
    unanswered = pilotrig("pull", file, "--rig", rig.url)
    assert unanswered.returncode == 1 and "--yes" in unanswered.stderr
    assert re.search("describes the rig (north|rig), but .* is drainage-mbbr", unanswered.stdout)
    assert file.read_text(encoding="utf-8") == text
    assert pilotrig("pull", file, "--rig", rig.url, "--yes").returncode == 0
    assert rigfile.load(file).settings == settings_of(rig)


@pytest.mark.parametrize("over, batch_l", [("pty", 950), ("tcp", 975)])
def test_mbpoll_reads_the_rig_and_writes_a_setting(rig, over, batch_l):
    line = {
        "pty": ["-m", "rtu", "-b", "19200", "-P", "none", rig.pty],
        "tcp": ["-m", "tcp", "-p", rig.port, "127.0.0.1"],
    }[over]

    def mbpoll(*options, values=()):
        command = [need_tool("mbpoll"), "-0", "-1", "-o", "10", *options, *line, *values]
        done = subprocess.run(map(str, command), capture_output=True, text=True, check=True)
        return [int(word) for word in re.findall(r"^\[\d+\]:\s+(\d+)", done.stdout, re.MULTILINE)]

    live = mbpoll("-t", "3", "-r", "0", "-c", "16")
    assert len(live) == 16 and live[:2] == [1, 2]  # the map's version, and auto
    mbpoll("-t", "4", "-r", "120", values=[batch_l])
    assert mbpoll("-t", "4", "-r", "120") == [batch_l]
    assert settings_of(rig)["cycle"]["batch_l"] == batch_l


def test_a_blank_rig_under_real_micropython_takes_settings_and_whole_batches_are_logged(tmp_path):
    file = write(tmp_path / "rig.toml", recipe(water__nitrate_mg_l=20))
    db = tmp_path / "season.db"
    with micropython_rig(tmp_path, speed=10_000, blank=True) as rig:

        def batches():
            return [entry.fields for entry in entries(db) if entry.kind == "batch"]

        with connect(str(rig.pty)) as client:
            client.info()
        pushed = pilotrig("push", file, "--rig", rig.pty, "--yes")
        assert pushed.returncode == 0, pushed.stderr
        with logger(db, "--rig", rig.pty) as process:
            wait_for(lambda: "logging" in process.said() and len(batches()) >= 4)
    numbers = [batch["number"] for batch in batches()]
    assert numbers == list(range(1, len(numbers) + 1))
    whole = batches()[2]
    assert whole["volume_l"] == 1000
    assert whole["carbon_ul"] == pytest.approx(1000 * 20 * 8 / 1300 * 1000, rel=0.02)
