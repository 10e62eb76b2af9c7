"""The hardware folder and the page on sensors say what the code does."""

import re
import subprocess
import sys

import pytest

from rigfw.hardware.boards import profile
from rigfw.settings.sensing import NO_LIMIT, PRESETS, QUANTITIES
from tests.firmware.field.yard import settings_of
from tests.support.tools import ROOT

PAGE = (ROOT / "docs/reference/sensors.md").read_text(encoding="utf-8")
WIRING = (ROOT / "hardware" / "wiring.md").read_text(encoding="utf-8")


def check(before=""):
    script = f"{before}\nimport generate\ngenerate.main()"
    command = [sys.executable, "-c", script, "--check"]
    return subprocess.run(command, cwd=ROOT / "hardware", capture_output=True, text=True)


def test_the_drawings_and_tables_are_up_to_date():
    done = check()
    assert done.returncode == 0, done.stderr


def test_a_moved_pin_makes_the_drawing_and_the_table_stale():
    move = """from rigfw.hardware import boards
old = boards.profile
boards.profile = lambda model: old(model) | {"relay_pins": tuple(range(14, 22))}"""
    assert "stale in hardware/: wiring.md, controller.svg." in check(move).stderr


@pytest.mark.parametrize("example", re.findall(r"```toml\n(.*?)```", PAGE + WIRING, re.DOTALL))
def test_each_example_is_a_sound_rig_file(example):
    assert settings_of(example)


def test_the_bands_of_the_example_are_wider_than_the_converter_can_blur():
    example = settings_of(re.search(r"## 4-20 mA\s+```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    level = example["sensor.level"]
    full_scale_ma = profile("pico-relay-b")["full_scale_ma"] / 1000
    share = full_scale_ma / 2**8.7 / 16  # an RP2040 has 8.7 effective bits
    assert f"{100 * share:.2f} % of the transmitter's range" in PAGE
    for name in ("switch.low", "switch.high"):
        assert example[name]["band"] >= 1.5 * share * (level["at_20ma"] - level["at_4ma"])


def test_the_parts_list_warns_of_the_clock_that_sits_on_the_pumps_relays():
    parts = (ROOT / "hardware" / "parts.csv").read_text(encoding="utf-8")
    pumps = sorted(profile("pico-relay-b")["relay_pins"][:2])
    assert "Pico-RTC-DS3231, which sits on GP{} and GP{}".format(*pumps) in parts


def test_the_page_marks_the_presets_that_no_frame_confirms():
    rows = re.findall(r"^\| `(\w+)` \| `(\w+)` \|.*\| (yes|no) \|$", PAGE, re.MULTILINE)
    assert rows == [(*preset[:2], "yes" if preset[-1] else "no") for preset in PRESETS]


@pytest.mark.parametrize(("measures", "unit", "low", "high"), QUANTITIES)
def test_the_page_gives_each_unit_and_range(measures, unit, low, high):
    span = f"{low} to {high}" if high < NO_LIMIT else "any" if low else "0 or more"
    assert re.search(rf"^\|[^|]*`{measures}`[^|]*\| ?{unit}[^|]*\| {span} \|$", PAGE, re.MULTILINE)
