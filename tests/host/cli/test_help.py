"""`pilotrig --help` is the first thing that a technician reads."""

import re

import typer

from pilotrig.cli import app
from tests.support.tools import pilotrig


def test_every_command_is_listed_once_on_one_line_with_the_daily_work_first():
    tasks = pilotrig("--help").stdout.partition("Run the rig day to day:\n")[2]
    listed = re.findall(r"^  (\S*) ", tasks, re.MULTILINE)
    assert listed[:2] == ["status", "visit"]
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)
    assert "..." not in tasks
