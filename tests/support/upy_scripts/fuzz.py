"""Runs under MicroPython: random and mutated frames and settings.

Arguments: a settings document, how many inputs, a seed. Prints how many were fed, how many
frames were answered, and how many documents were accepted.
"""

import random
import sys
from binascii import crc32

from ram_flash import RamFlash
from tank_board import TankBoard

from rigfw.base.byteops import crc16
from rigfw.rig import Rig
from rigfw.settings import document
from rigfw.settings.check import SettingsError
from rigfw.settings.stored import StoredSettings

with open(sys.argv[1], "rb") as file:
    GOOD = file.read()
COUNT = int(sys.argv[2])
random.seed(int(sys.argv[3]))
SEEDS = [
    bytes.fromhex(text)
    for text in (
        "01 03 0000 007d", "01 04 0000 0010", "01 06 0064 0d84", "01 06 0000 0001",
        "01 10 0078 0002 04 03e8 0078", "01 10 0004 0002 04 0004 0002",
        "01 10 0006 0002 04 0004 ffff", "01 10 0002 0002 04 6600 0000",
        "01 10 07d0 0003 06 0000 666f 726d", "01 10 07c6 0003 06 0000 0000 0000",
        "01 17 03f2 007d 03e8 0004 08 0001 0000 0002 0000",
        "01 17 03f2 007d 03e8 0004 08 0003 0000 0000 00f2", "01 2b 0e 01 00", "00 06 0001 0001",
    )
]  # fmt: skip
SPLINTERS = [b"=", b"\n", b"[", b"]", b".", b"-", b"9" * 30, b"\xff", b"\xc2\xb2", b"\x00", b"0"]
LINES = GOOD.split(b"\n")


def below(limit):
    return random.getrandbits(24) % limit


def noise(most):
    return bytes(random.getrandbits(8) for _ in range(below(most) + 1))


def mutated(data, splinters):
    for _ in range(below(3) + 1):
        at, how = below(len(data) + 1), below(8)
        if how < 4:
            data = data[:at] + noise(1) + data[at + 1 :]
        elif how == 4:
            data = data[:at] + data[at + 1 + below(20) :]
        else:
            data = (
                data[:at] + (splinters[below(len(splinters))] if how < 7 else noise(3)) + data[at:]
            )
    return data


def framed(data):
    crc = crc16(data, 0, len(data))
    return data + bytes([crc & 255, crc >> 8])


class Line:
    heard = sent = b""

    def any(self):
        return len(self.heard)

    def readinto(self, buffer, count):
        data, self.heard = self.heard[:count], self.heard[count:]
        buffer[: len(data)] = data
        return len(data)

    def write(self, buffer, count):
        self.sent += bytes(buffer[:count])


class Board(TankBoard):
    line_us = 0

    def ticks_us(self):
        self.line_us = self.line_us + 35_000 & 0x3FFFFFFF
        return self.line_us


def exchange(frame):
    line.heard, line.sent = frame, b""
    while rig.bus.poll() or line.heard:  # not through the scan, which would hide an exception
        pass
    return line.sent


line = Line()
board = Board(RamFlash(), line)
StoredSettings(board.flash).save(document.loads(GOOD))
rig = Rig(board)
ask, expected = framed(b"\x01\x04\x00\x00\x00\x01"), framed(b"\x01\x04\x02\x00\x01")
accepted = answered = 0
for n in range(COUNT):
    if n % 2:
        how = below(8)
        frame = mutated(SEEDS[below(len(SEEDS))], SEEDS) if how else noise(40 if below(20) else 600)
        reply = exchange(framed(frame) if how > 1 else frame)
        assert not reply or not crc16(reply, 0, len(reply)), frame
        answered += bool(reply)
        assert exchange(ask) == expected, frame
        if n % 101 == 0:
            rig.scan()
            board.rest(1000)
        continue
    data = mutated(GOOD, SPLINTERS + LINES) if below(8) else noise(60)
    try:
        settings = document.loads(data)
    except SettingsError:
        continue
    accepted += 1
    assert document.loads(document.dumps(settings)) == settings, data
assert crc32(document.dumps(document.loads(GOOD))) == crc32(GOOD)
print(COUNT, answered, accepted)
