"""What each kind of section takes of the heap: the table in capacity/needs.py, measured anew.

Rigs that differ in one kind of section are started in turn, and their heaps are compared. Then each
recipe is held against the table and, on an RP2040, run on no more heap than the table gives it.
RECIPE leaves out the first part, and names the recipes for the second.
"""

import os

from pilotrig.device.capacity import heap
from pilotrig.rigfile import rigfile
from rigfw.modbus import registers
from rigfw.settings import document
from rigfw.settings.sections import kind_of
from tests.benchmarks.capacity_rigs import BRANCHES, COMMON, SMALLEST
from tests.benchmarks.needs import given
from tests.emulator import memory
from tests.emulator.buses import push_requests
from tests.emulator.image import read_image
from tests.emulator.rig import Rig, file_system, firmware_for
from tests.support.simulated_rig import recipe

TYPED = ("status", "log 5", "get rig", "why", "set sample_min 20")


def settings_of(text):
    return rigfile.loads(text).settings


def cabinet(uf2, text, withheld_kb=0):
    """A rig with so much of its heap taken away before it starts."""
    files = firmware_for(uf2)
    files["boot.py"] += f"withheld = bytearray({round(1024 * withheld_kb)})\n".encode()
    return Rig(uf2, text, file_system(uf2, files, settings_of(text)))


def at_rest(uf2, text):
    """The KB in use after the start, and the size of the heap."""
    with cabinet(uf2, text) as rig:
        rig.wait_for_start()
        heap_kb = rig.master.register("heap_kb")
        while not memory.collect(rig, timed=False):
            rig.run_ms(1)
        return heap_kb - memory.free_bytes(rig) / 1024, heap_kb


def measure_kinds(uf2, kinds, lines, firmware_kb, table):
    """Adds each kind to the table, as what the table so far does not explain."""
    for kind, steps in kinds.items():
        points = [(0, 0)]  # (sections, KB)
        for step in steps:
            lines = lines + step
            text = "\n".join(lines)
            explained_kb = firmware_kb + heap.sections_kb(2040, settings_of(text), table)
            count = heap.count_sections(settings_of(text))[kind]
            points.append((count, at_rest(uf2, text)[0] - explained_kb))
        (fewer, fewer_kb), (count, kb) = points[-2:]
        several = kind != "wired" and kind_of(kind).most
        each = max(0, round((kb - fewer_kb) / (count - fewer), 1)) if several else 0
        table[kind] = max(0, round(kb - count * each, 1)) if len(steps) > 1 or not each else 0, each
        print(f'    "{kind}": {table[kind]},')
    return lines


def collect(rig):
    rig.master.document(registers.JOURNAL, 1)
    rig.master.document(registers.SETTINGS)
    assert not rig.faults(), rig.faults()


def change(rig, name):
    for line in TYPED:
        said = rig.usb.ask(line)
        assert "Error" not in said, f"{line}: {said}"
    pushed = settings_of(recipe(name, rig__sample_min=10))
    rig.master.ask(*push_requests(pushed))
    assert rig.master.document(registers.SETTINGS) == document.dumps(pushed), "not read back"
    assert not rig.faults(), rig.faults()


def trial(uf2, name, withheld_kb, changing):
    if withheld_kb < 0:
        return "not tried, since this image has less"
    with cabinet(uf2, recipe(name), withheld_kb) as rig:
        try:
            rig.wait_for_start()
            collect(rig)
            if changing:
                change(rig, name)
        except AssertionError as error:
            return f"FAILED: {str(error)[:300]}"
    return "served"


def check_recipe(uf2, chip, name):
    settings = settings_of(recipe(name))
    used_kb, heap_kb = at_rest(uf2, recipe(name))
    print(f"{name}: {used_kb:.1f} KB at rest; the table says {heap.resting_kb(chip, settings):.1f}")
    if chip == 2040:
        kb = heap.least_kb(chip, settings)
        print(f"  a logger in {kb} KB: {trial(uf2, name, heap_kb - kb, changing=False)}")
        kb = heap.ample_kb(chip, settings)
        print(f"  a set and a push in {kb} KB: {trial(uf2, name, heap_kb - kb, changing=True)}")


def measure_table(uf2, chip):
    firmware_kb, heap_kb = at_rest(uf2, "\n".join(SMALLEST))
    print(f"{uf2.name} has {heap_kb} KB of heap. FIRMWARE_KB[{chip}] = {firmware_kb:.0f}")
    if chip == 2040:
        table = {}
        lines = measure_kinds(uf2, COMMON, SMALLEST, firmware_kb, table)
        for branch in BRANCHES:
            measure_kinds(uf2, branch, lines, firmware_kb, table)


def main():
    uf2, named = given("UF2"), os.environ.get("RECIPE", "").split()
    chip = int(read_image(uf2).chip.removeprefix("rp"))
    if not named:
        measure_table(uf2, chip)
    for name in named or rigfile.recipe_names():
        check_recipe(uf2, chip, name)
