"""The package as users get it: in a clean environment, away from the checkout."""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.support.pico.fake_pico import FakePico
from tests.support.pico.pins import RUNNING
from tests.support.tools import ROOT, need_tool

# Every command's modules, loaded where the modules that only Unix has cannot be imported.
AS_ON_WINDOWS = """
import importlib, pkgutil, sys
import pilotrig, pymodbus.client, serial, serial.tools.list_ports, mpremote.transport_serial
sys.modules.update(dict.fromkeys(["termios", "tty", "pty", "fcntl", "resource", "pwd", "grp"]))
for module in pkgutil.walk_packages(pilotrig.__path__, "pilotrig."):
    if not module.name.endswith(("__main__", "board_main")):
        importlib.import_module(module.name)
"""


def test_no_module_needs_what_only_unix_has():
    done = subprocess.run([sys.executable, "-c", AS_ON_WINDOWS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    def run(*command, expect=0):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stdout + done.stderr

    run(sys.executable, "-m", "venv", "clean")
    tools = tmp_path / "clean" / "bin"
    if request.param == "wheel":
        run(tools / "pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
        source = next(tmp_path.glob("dist/*.whl")).as_uri()
    else:
        need_tool("git")
        source = "git+" + ROOT.as_uri()

    run(tools / "pip", "install", source)
    return SimpleNamespace(run=run, tools=tools, folder=tmp_path)


@pytest.mark.soak
def test_an_installed_pilotrig_works_outside_the_checkout(installed):
    def pilotrig(line, expect=0):
        return installed.run(installed.tools / "pilotrig", *line.split(), expect=expect)

    pilotrig("init rig.toml")
    assert json.loads(pilotrig("simulate rig.toml --days 20 --db sim.db --json"))["cycles"] > 20
    assert "[report]" in pilotrig("report --db sim.db --out report.html", expect=1)
    assert "[flash]" in pilotrig("flash rig.toml --port none", expect=1)
    installed.run(installed.tools / "pip", "install", "pilotrig[report,flash]")  # its extras only
    assert "new records" in pilotrig("demo --days 1")  # virtual, push, log, status, report
    board = FakePico(installed.folder).power_on(RUNNING)
    try:
        assert "runs on drainage-mbbr" in pilotrig(f"flash rig.toml --port {board.port}")
    finally:
        board.power_off()
