"""The heap, under the Unix port. For the chip's narrow integers, see tests/benchmarks/scan.py."""

import json

import pytest

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import DiskFlash
from rigfw.settings.stored import StoredSettings
from tests.support.simulated_rig import recipe
from tests.support.upy import run_script, settings_file


@pytest.fixture
def folder(tmp_path):
    StoredSettings(DiskFlash(str(tmp_path))).save(rigfile.loads(recipe()).settings)
    return tmp_path


@pytest.mark.parametrize("doing", ["waiting", "filling"])
def test_idle_scans_and_register_reads_need_no_heap(tmp_path, doing):
    facts = json.loads(run_script("no_heap.py", settings_file(tmp_path), doing))
    assert facts["alarms"] == [] and facts["relays"] & 1 == (doing == "filling")
    assert facts["idle_s"] == 130 and facts["reading_s"] == 20
    assert facts["replies"] == 100 and facts["replied_bytes"] == 25 * 7 + 75 * 255


@pytest.mark.parametrize("days", [6, pytest.param(240, marks=pytest.mark.soak)])
def test_a_season_of_visits_leaves_the_heap_as_it_was(folder, days):
    used = json.loads(run_script("heap_season.py", folder, days))
    early, late = min(used[2:4]), min(used[-2:])
    print(f"{days} days: {early} bytes in use on days 3 and 4, {late} at the end")
    assert late - early <= 512 + 4 * days  # the list of journal files grows until the ring is full


@pytest.mark.parametrize("scan", [1, 40, 80, 160])
def test_the_stop_switch_works_while_new_settings_are_checked(folder, scan):
    facts = json.loads(run_script("slow_work.py", folder, scan))
    assert facts["sample_min"] == 7
    assert facts["pumping"].index(0) == scan + 3  # the debounce of 50 ms ends in the third scan
    assert facts["loaded_by_job"] and facts["loaded_at_rest"] == facts["loaded_afterwards"] == []


def test_a_long_status_needs_no_long_hole_in_the_heap(folder):
    hole_bytes = 1500
    text = run_script("crumbs.py", folder, hole_bytes)
    assert len(text) > 4 * hole_bytes
    subjects = {alarm["subject"] for alarm in json.loads(text)["alarms"]}
    assert subjects >= {f"service {number}" for number in range(40)}
