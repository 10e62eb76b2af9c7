"""Runs under MicroPython: a Pico's file system.

Arguments: a folder of files, the image to write, the notes to put in its journal, and its blocks.
"""

import os
import sys

import vfs
from ram_flash import Chip, RamFlash

from rigfw.journal.records import pack_fields
from rigfw.journal.ring import Journal


def copy_folder(folder):
    for name, kind, *_ in os.ilistdir(sys.argv[1] + "/" + folder):
        if kind == 0x8000:
            with open(sys.argv[1] + "/" + folder + name, "rb") as file:
                flash.write(folder + name, file.read())
        elif name[0] != ".":
            if name not in flash.names(folder):
                os.mkdir("/flash/" + folder + name)
            copy_folder(folder + name + "/")


chip = Chip(int(sys.argv[4]))
vfs.VfsLfs2.mkfs(chip, progsize=256)
flash = RamFlash(chip)
copy_folder("")
journal = Journal(flash)
for number in range(int(sys.argv[3])):
    journal.add((1, number, False), pack_fields("note", [f"the note of day {number}"]))
    journal.write_one()
with open(sys.argv[2], "wb") as image:
    for block in flash.chip.blocks:
        image.write(block)
