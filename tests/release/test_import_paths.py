"""names-0.1.txt has a line for each module of that release: its path, then its public names."""

from importlib import import_module
from operator import attrgetter
from pathlib import Path


def test_every_name_of_0_1_is_found_at_its_old_path():
    missing = []
    for line in Path(__file__).with_name("names-0.1.txt").read_text("utf-8").splitlines():
        path, *names = line.split()
        module = import_module(path)
        for name in names:
            try:
                attrgetter(name)(module)
            except AttributeError:
                missing.append(f"{path}:{name}")
    assert missing == []


def test_an_old_path_gives_the_very_same_module():
    assert import_module("rigfw.twin") is import_module("rigfw.base.mirrored")
