"""Each names-VERSION.txt has a line for a module of that release: its path, then its names."""

from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest


@pytest.mark.parametrize("version", ["0.1", "0.2"])
def test_every_released_name_is_found_at_its_old_path(version):
    missing = []
    lines = Path(__file__).with_name(f"names-{version}.txt").read_text("utf-8").splitlines()
    for line in lines:
        path, *names = line.split()
        module = import_module(path)
        for name in names:
            try:
                attrgetter(name)(module)
            except AttributeError:
                missing.append(f"{path}:{name}")
    assert lines and missing == []


def test_an_old_path_gives_the_very_same_module():
    assert import_module("rigfw.twin") is import_module("rigfw.base.mirrored")


@pytest.mark.parametrize("package", ["rigfw", "pilotrig"])
def test_the_table_of_moves_is_sorted_and_every_entry_leads_to_its_target(package):
    def find(entry):
        path, _, name = entry.partition(":")
        module = import_module(f"{package}.{path}")
        return attrgetter(name)(module) if name else module

    moved = import_module(package + "._compat.moved").MOVED
    assert list(moved) == sorted(moved)
    for old, new in moved.items():
        if ":" in old and "." in old.partition(":")[2]:  # a field is on instances alone
            owner, _, member = old.rpartition(".")
            assert member in vars(find(owner)), old
        elif new != "base.byteops_viper":  # which only MicroPython can import
            assert find(old) is find(new), old
