"""Runs under MicroPython: cuts the power at every write and erase that the firmware makes.

Arguments: a settings document, and how many rounds. Prints the cuts made in each kind of work.
"""

import json
import random
import sys

from ram_flash import RamFlash
from tank_board import TankBoard

from rigfw.base.jobs import finish
from rigfw.journal import segments
from rigfw.journal.decoding import Record
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings

random.seed(7)


class SmallFlash(RamFlash):
    def capacity(self):
        return 124 * 4096  # room for three segments, so that rotations come soon


def journal_of(rig):
    flash = rig.hardware.flash
    return {
        seq: record
        for first in segments.listing(flash)
        for _, seq, record in segments.walk(flash, first, segments.HEADER_SIZE)
    }


def settle(rig):
    while not rig.hardware.flash.chip.dead and not rig.scan():
        pass


def boot(blocks):
    chip.blocks, chip.cut_in, chip.dead = list(blocks), -1, False
    rig = Rig(TankBoard(SmallFlash(chip)))
    settle(rig)
    return rig


def commit(rig):
    nitrate = str(rig.clock.boot % 400 + 1)
    try:
        finish(rig.orders.changing({"water": {"nitrate_mg_l": nitrate}}, "console"))
    except OSError:
        return
    settle(rig)


def append(rig):
    rig.recorder.sample()
    settle(rig)


def rotate(rig):
    first = rig.journal.first_seq()
    while rig.journal.first_seq() == first and not chip.dead:
        rig.orders.note("n" * 200)
        settle(rig)


def fill_up(rig):
    """Until the next few notes must drop the oldest segment."""
    while True:
        firsts = segments.listing(rig.hardware.flash)
        size = len(rig.hardware.flash.read(segments.file_name(firsts[-1])))
        if len(firsts) == 3 and size > segments.MAX_BYTES - 500:
            return
        rig.orders.note("f" * (100 + random.getrandbits(6)))
        settle(rig)


def cut_everywhere(blocks, work):
    rig = boot(blocks)
    start, old_settings = chip.operations, rig.settings
    work(rig)
    operations, new_settings = chip.operations - start, rig.settings
    least_first, result = rig.journal.first_seq(), chip.blocks
    for cut in range(2 * operations):
        rig = boot(blocks)
        before, identity, boots = journal_of(rig), rig.journal.identity, rig.clock.boot
        chip.cut_in, chip.torn = cut // 2, cut % 2
        work(rig)
        assert chip.dead
        seen, in_force = rig.journal.next_seq, rig.settings  # a host may have read all these
        rig = boot(chip.blocks)
        after = journal_of(rig)
        numbers = sorted(after)
        assert numbers == list(range(numbers[0], rig.journal.next_seq)), "a hole in the journal"
        assert numbers[0] <= least_first, "too much was dropped"
        assert all(after[n] == before[n] for n in before if n >= numbers[0]), "a record changed"
        assert Record(after[seen - 1]).boot == boots, "a number was used again"
        assert rig.journal.identity == identity
        assert rig.settings in (in_force, new_settings) and rig.settings in (
            old_settings,
            new_settings,
        )
        assert rig.clock.boot == boots + 1, "the state was lost"
        assert {alarm.name for alarm in rig.controller.alarms.listed()} <= {"supply_dips"}
    return 2 * operations, result


flash = RamFlash()
chip = flash.chip
with open(sys.argv[1], "rb") as file:
    StoredSettings(flash).save(document.loads(file.read()))
blocks = chip.blocks
cuts = {"commit": 0, "append": 0, "rotate": 0}
for _ in range(int(sys.argv[2])):
    for name, work in (("commit", commit), ("append", append), ("rotate", rotate)):
        if work is rotate:
            fill_up(boot(blocks))
            blocks = chip.blocks
        count, blocks = cut_everywhere(blocks, work)
        cuts[name] += count
print(json.dumps(cuts))
