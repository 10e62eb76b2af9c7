"""Each story in support/pico/upy/stories.py, in a MicroPython of its own."""

import re
import subprocess

import pytest

from tests.support.pico.fake_pico import SCRIPTS
from tests.support.upy import ENVIRONMENT, command

STORIES = SCRIPTS / "stories.py"


@pytest.mark.parametrize("story", re.findall(r"^def (\w+_\w+)\(\)", STORIES.read_text(), re.M))
def test_drivers(story, tmp_path):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command(STORIES, story, tmp_path), env=ENVIRONMENT, **pipes) as process:
        try:
            status = process.wait(120)  # with its output unread, like a port with no terminal
        finally:
            process.kill()
        assert status == 0, (process.stdout.read()[-2000:] + process.stderr.read()).decode()
