"""Runs under MicroPython: the stop switch is pressed while a rig with overlays takes new settings.

Arguments: the rig's folder, and in which scan of the commit. Each scan takes 20 ms here.
"""

import json
import struct
import sys
from binascii import crc32

from tank_board import INFLUENT, STOP, Keys, TankBoard

from rigfw.base.byteops import crc16
from rigfw.hardware.flash import FolderFlash
from rigfw.loader.overlays import LINGER_MS, Overlays
from rigfw.modbus.registers import COMMIT, STAGE
from rigfw.rig import Rig
from rigfw.settings.document import dumps


class Board(TankBoard):
    pressed = False

    def read_inputs(self):
        return super().read_inputs() & ~(STOP if self.pressed else 0)

    def ticks_us(self):
        return 1000 * self.now_ms


class Master(Keys):
    reply = b""

    def write(self, buffer, count):
        self.reply = bytes(buffer[:count])
        return count


def write(address, data):
    """Yields after each scan until the reply."""
    frame = struct.pack(">BBHHB", 1, 16, address, len(data) // 2, len(data)) + data
    board.bus.waiting = frame + struct.pack("<H", crc16(frame, 0, len(frame)))
    board.bus.reply = b""
    while not board.bus.reply:
        rig.scan()
        board.pass_time(20)
        yield
    assert board.bus.reply[1] == 16, rig.server.refusal


def overlays_in_memory():
    return [name for name in sys.modules if ".kinds." in name or name.endswith("settings.check")]


board = Board(FolderFlash(sys.argv[1]), bus=Master())
rig = Rig(board, Overlays(board.ticks_ms))
facts = {"loaded_at_rest": overlays_in_memory()}
while not board.relays & INFLUENT:
    board.rest(rig.scan())
data = dumps(rig.settings).replace(b"[rig]\n", b"[rig]\nsample_min=7\n")
for offset in range(0, len(data), 200):
    part = data[offset : offset + 200]
    list(write(STAGE, struct.pack(">H", offset) + part + bytes(len(part) % 2)))
facts["pumping"], facts["loaded_by_job"] = [], []
for _ in write(COMMIT, struct.pack(">HI", len(data), crc32(data))):
    facts["pumping"].append(board.relays & INFLUENT)
    facts["loaded_by_job"] = overlays_in_memory() or facts["loaded_by_job"]
    board.pressed = len(facts["pumping"]) >= int(sys.argv[2])
facts["sample_min"] = rig.settings["rig"]["sample_min"]
for _ in range(LINGER_MS // 20 + 100):
    rig.scan()
    board.pass_time(20)
facts["loaded_afterwards"] = overlays_in_memory()
print(json.dumps(facts))
