"""Runs under MicroPython: an unattended season on a Pico's littlefs, counting erases and heap.

Arguments: a settings document, days, and the blocks that the firmware's own files take.
"""

import gc
import json
import os
import sys

from ram_flash import RamFlash
from tank_board import TankBoard

from rigfw.journal import segments
from rigfw.journal.decoding import Record
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings

DAYS = int(sys.argv[2])
BATCHES_A_DAY = 3500 / 240

flash = RamFlash()
flash.write("firmware", bytes(int(sys.argv[3]) * 4080))
with open(sys.argv[1], "rb") as file:
    StoredSettings(flash).save(document.loads(file.read()))
board = TankBoard(flash)
rig = Rig(board)
for day in range(1, DAYS + 1):
    while board.seconds < day * 86400:
        board.wet = rig.controller.supply.batches < day * BATCHES_A_DAY
        idle_ms = rig.scan()
        if idle_ms:
            board.rest(idle_ms)
    gc.collect()
kinds = {}
for first in segments.listing(flash):
    for _, _, data in segments.walk(flash, first, segments.HEADER_SIZE):
        kind = Record(data).kind
        kinds[kind] = kinds.get(kind, 0) + 1
erases = flash.chip.erases
facts = {
    "first_seq": rig.journal.first_seq(),
    "kinds": kinds,
    "segments": len(segments.listing(flash)),
    "free_blocks": os.statvfs("/flash")[3],
    "erases": sum(erases),
    "most_erases_of_a_block": max(erases),
}
print(json.dumps(facts))
