"""A large rig on an RP2040 has no room to check a push while it runs, so it restarts to do that."""

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.virtual.board import Reset
from rigfw.base.jobs import Loader
from rigfw.settings import document
from rigfw.settings.stored import PENDING
from tests.support import modbus
from tests.support.simulated_rig import SimulatedRig, recipe


@pytest.fixture(autouse=True)
def low_memory(monkeypatch):
    monkeypatch.setattr(Loader, "low_memory", True)


def push(bench, data):
    *stages, commit = modbus.staging(data)
    for request in stages:
        bench.ask(request)
    with pytest.raises(Reset):
        bench.ask(commit)
    bench.power_cut(cause="watchdog")
    assert PENDING.removeprefix("kept/") not in bench.flash.names("kept")


def pushed(**values):
    return document.dumps(rigfile.loads(recipe(**values)).settings)


def test_the_rig_comes_back_on_the_new_settings_and_journals_the_change():
    bench = SimulatedRig()
    push(bench, pushed(cycle__batch_l=900))
    assert [list(r.fields.values()) for r in bench.records("setting")] == [
        ["modbus", "cycle.batch_l", "1000", "900"]
    ]
    assert "crashed" not in bench.alarms()
    bench.power_cut()
    assert bench.rig.settings["cycle"]["batch_l"] == 900


def test_faulty_settings_leave_the_old_ones_in_force_and_the_reason_in_the_journal():
    bench = SimulatedRig()
    before = bench.rig.settings
    push(bench, pushed(cycle__batch_l=900).replace(b"batch_l=900", b"batch_l=-90"))
    assert bench.rig.settings == before
    assert "cycle.batch_l" in str(bench.records("error")[-1].fields)


def test_a_push_cannot_change_what_only_the_console_may():
    bench = SimulatedRig()
    allowed = bench.rig.settings["modbus"]["remote_writes"]
    push(bench, pushed(cycle__batch_l=900) + b"[modbus]\nremote_writes=none\n")
    assert bench.rig.settings["cycle"]["batch_l"] == 900
    assert bench.rig.settings["modbus"]["remote_writes"] == allowed != "none"
