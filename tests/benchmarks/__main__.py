"""`make bench`: runs every benchmark in this folder, or those that are named.

One on the host has a `main()`. One on the chip has a `measure(subject)`, which yields lines; it is
run for each recipe in RECIPE, or else for all that the chip in UF2 is held to.
"""

import importlib
import os
import sys
from pathlib import Path

from pilotrig.rigfile import rigfile
from tests.benchmarks.needs import Skipped, given
from tests.benchmarks.subject import Subject
from tests.emulator.image import read_image


def having(function):
    paths = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [path.stem for path in paths if f"\ndef {function}(" in path.read_text(encoding="utf-8")]


def module(name):
    return importlib.import_module("tests.benchmarks." + name)


def recipes(chip):
    known = rigfile.recipe_names()
    named = os.environ.get("RECIPE", "").split()
    if unknown := set(named) - set(known):
        sys.exit(f"there is no recipe {', '.join(unknown)}; there are {', '.join(known)}")
    return named or [name for name in known if chip == "rp2350" or name.startswith("drainage")]


def run_on_the_host(name):
    print(f"\n== {name}: {module(name).__doc__.splitlines()[0]}")
    module(name).main()


def run_on_the_chip(names):
    uf2 = given("UF2")
    try:
        chip = read_image(uf2).chip
    except ValueError as error:
        sys.exit(str(error))
    for recipe in recipes(chip):
        print(f"\n== {recipe} on an emulated {chip.upper()}, {uf2.name}")
        subject = Subject(uf2, recipe)
        with subject.rig:
            for name in names:
                unless_skipped(print_lines, name, module(name).measure(subject))


def print_lines(name, lines):
    for line in lines:
        print(f"{name:7}{line}")


def unless_skipped(work, *args):
    try:
        work(*args)
    except Skipped as reason:
        print(f"skipped: {reason}")


def run(names):
    on_the_host, on_the_chip = having("main"), having("measure")
    known = sorted(on_the_host + on_the_chip)
    for name in names:
        if name not in known:
            sys.exit(f"there is no benchmark {name}; there are {', '.join(known)}")
    sys.stdout.reconfigure(line_buffering=True)
    del sys.argv[1:]  # some benchmarks take arguments of their own
    names = names or known
    if wanted := [name for name in names if name in on_the_chip]:
        unless_skipped(run_on_the_chip, wanted)
    for name in names:
        if name in on_the_host:
            unless_skipped(run_on_the_host, name)


run(sys.argv[1:])
