"""Takes each guard out of a copy of the firmware, and sees that a test then fails."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support.tools import ROOT

OUTPUTS, DOSER = "control/outputs.py", "control/dosing/doser.py"
GUARDS = {
    "influent at high": (OUTPUTS, '"high_high", "high", ', '"high_high", '),
    "influent at high-high": (OUTPUTS, '("high_high", "high", ', '("high", '),
    "influent on a low sump": (OUTPUTS, '"high", "sump_low", ', '"high", '),
    "effluent at low": (OUTPUTS, '("low", "frost")', '("frost",)'),
    "stop switch": (OUTPUTS, '"*": ("stop",)', '"*": ()'),
    "frost": (OUTPUTS, '("low", "frost")', '("low",)'),
    "never both pumps": (OUTPUTS, "self.rival and self.rival.level", "False"),
    "dose only while emptying": (OUTPUTS, "self.carrier and not self.carrier.level", "False"),
    "shortest rest": (OUTPUTS, "not self.level and self.off_ms < self._min_off_ms", "False"),
    "longest run": (OUTPUTS, "self.tripped = True", "pass"),
    "a manual run ends": (OUTPUTS, "(0 if self._just_ordered else dt)", "0"),
    "only what was earned": (DOSER, "max(self.credit_ul - ul,", "max(self.credit_ul,"),
    "daily cap": (DOSER, "self.cap.add(ul)", "pass"),
    "cap through a restart": (DOSER, "self.cap.restore(numbers)", "pass"),
    "no dose repeated": (DOSER, "self.credit_ul - paid_ul", "self.credit_ul"),
    "no pulse before it is noted": (DOSER, "self.flags.saves >= self._ticket", "True"),
    "a short fill earns less": (
        "control/cycle/batch.py",
        "elif fill_pct < 100 - SAME_PCT:",
        "elif False:",
    ),
    "off after an exception": ("rig.py", "        hardware.all_off()\n", ""),
}
GUARDIANS = [
    "tests/scenarios/safety/test_interlocks.py",
    "tests/scenarios/safety/test_controller_faults.py",
    "tests/firmware/control/dosing/test_dosing.py",
    "tests/scenarios/field/test_process_faults.py",
]


@pytest.mark.soak
@pytest.mark.parametrize("guard", GUARDS)
def test_removing_a_guard_makes_a_test_fail(tmp_path, guard):
    name, old, new = GUARDS[guard]
    shutil.copytree(ROOT / "firmware" / "rigfw", tmp_path / "rigfw")
    path = tmp_path / "rigfw" / name
    assert path.read_text("utf-8").count(old) == 1, "the guard has moved: update this table"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "no:cacheprovider", *GUARDIANS],
        cwd=ROOT,
        env={**os.environ, "PYTHONPATH": str(tmp_path), "COLUMNS": "300"},
        capture_output=True,
        text=True,
    )
    # A rule that breaks while a fixture runs counts; a copy that does not even import does not.
    failed = re.findall(r"^(?:FAILED .*|ERROR .* - AssertionError.*)", done.stdout, re.MULTILINE)
    print(*failed)
    assert failed, done.stdout
