"""The firmware under real MicroPython, on real littlefs laid out as on a Pico."""

import json

import pytest

from pilotrig.virtual.flash import PICO_BYTES
from rigfw.journal import recorder, ring, segments
from tests.support.simulated_rig import recipe
from tests.support.upy import run_script, settings_file

FIRMWARE_BLOCKS = 90  # the most that `pilotrig flash` may take
ERASE_CYCLES = 100_000  # W25Q16JV data sheet


@pytest.mark.parametrize(
    ("rounds", "least"), [(3, 100), pytest.param(20, 1000, marks=pytest.mark.soak)]
)
def test_power_cut_at_every_write_and_erase_loses_nothing_written(tmp_path, rounds, least):
    cuts = json.loads(run_script("power_cuts.py", settings_file(tmp_path), rounds, heap="16M"))
    print("cuts:", cuts)
    assert sum(cuts.values()) >= least
    assert min(cuts.values()) >= least / 10


def running_cuts(tmp_path, *arguments):
    """The cap is set so low that it holds the dose for a part of each day."""
    settings = settings_file(tmp_path, recipe(carbon__daily_cap_l=2))
    return json.loads(run_script("running_cuts.py", settings, *arguments, heap="16M"))


@pytest.mark.parametrize("cuts", [80, pytest.param(3000, marks=pytest.mark.soak)])
def test_power_cuts_at_work_keep_the_totals_the_cap_and_the_level(tmp_path, cuts):
    facts = running_cuts(tmp_path, cuts)
    print(facts)
    assert sum(facts["cuts"].values()) == cuts and facts["batches"] > cuts / 10


@pytest.mark.parametrize(
    ("forgets", "caught"),
    [("totals", "litres were forgotten"), ("cap", "the cap was"), ("level", "the level is")],
)
def test_those_cuts_catch_a_firmware_that_forgets(tmp_path, forgets, caught):
    with pytest.raises(AssertionError, match="AssertionError: " + caught):
        running_cuts(tmp_path, 80, forgets)


def season(tmp_path, days):
    script = ("season.py", settings_file(tmp_path), days, FIRMWARE_BLOCKS)
    facts = json.loads(run_script(*script, heap="16M"))
    facts["flash_years"] = ERASE_CYCLES / facts["most_erases_of_a_block"] * days / 365
    print(f"{days} days:", facts)
    return facts


@pytest.mark.soak
def test_a_pico_holds_a_whole_season_and_the_worst_alarm_storm_beside_it(tmp_path):
    facts = season(tmp_path, 240)
    assert facts["first_seq"] == 1
    assert facts["kinds"]["sample"] >= 240 * 96 - 1
    assert facts["kinds"]["batch"] >= 3500
    spare = (PICO_BYTES - ring.OTHER_FILES_BYTES) // segments.FLASH_BYTES - facts["segments"]
    storm = recorder.EVENT_BUDGET_BYTES + 240 * 86400 // recorder.SECONDS_PER_EVENT_BYTE
    assert spare * (segments.MAX_BYTES - 400) >= storm


@pytest.mark.soak
def test_the_flash_lasts_ten_years_with_the_journal_full(tmp_path):
    facts = season(tmp_path, 600)
    assert facts["first_seq"] > 1
    assert facts["flash_years"] >= 10


def test_a_fortnight_takes_no_more_than_its_share_of_the_flash(tmp_path):
    facts = season(tmp_path, 14)
    assert facts["kinds"]["batch"] == 205
    assert facts["segments"] == 3
