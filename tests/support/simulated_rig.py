"""The whole firmware on a plant model, under CPython, with time stepped by the test."""

import itertools
import struct

from pilotrig.rigfile import rigfile
from pilotrig.sim.plant import Plant
from pilotrig.virtual.board import Reset, VirtualBoard
from pilotrig.virtual.flash import MemoryFlash
from rigfw.base.byteops_python import crc16
from rigfw.control.block import PHASES
from rigfw.journal.decoding import Record
from rigfw.journal.records import measure
from rigfw.rig import Rig
from rigfw.settings.check import validate
from rigfw.settings.stored import StoredSettings

SECOND, MINUTE, HOUR, DAY = 1000, 60_000, 3_600_000, 86_400_000
START = 1_700_000_100  # on a quarter of an hour


def recipe(name="drainage-mbbr", **values):
    """A recipe's text. cycle__batch_l=900 sets cycle.batch_l."""
    changes = {key.replace("__", "."): value for key, value in values.items()}
    return rigfile.with_values(rigfile.recipe_text(name), changes)


def framed(data):
    return bytes(data) + struct.pack("<H", crc16(bytes(data), 0, len(data)))


def split_records(data):
    at = 0
    while at < len(data):
        size = measure(data, at)
        yield data[at : at + size]
        at += size


def read_journal(journal, seq=0):
    """The bytes of every record from `seq` on."""
    data = None
    while data is None:
        data = journal.read(seq, 1 << 30)
    return list(split_records(data))


class SimulatedRig:
    """`plant_options` go to the Plant. `watch`, if set, is called before time passes."""

    def __init__(self, text=None, flash=None, blank=False, flash_kind=MemoryFlash, **plant_options):
        self.file = rigfile.loads(text or recipe())
        self.plant = Plant(self.file, **plant_options)
        self.flash = flash or flash_kind()
        self.board = VirtualBoard(self.plant, self.flash)
        self.board.clock_at_zero = START
        calls = itertools.count()  # line time creeps on, so that a wait for silence ends
        self.board.line_us = lambda: 1000 * self.board.now_ms + 100 * next(calls)
        self.watch = None
        if not blank and not flash:
            StoredSettings(self.flash).save(self.file.settings)
        self.boot()

    def boot(self):
        self.rig = Rig(self.board)
        self.controller = self.rig.controller
        self.orders = self.rig.orders
        self.settle()

    def power_cut(self, ms=SECOND, cause="power"):
        self.board.reset(cause)
        while ms > 0:
            ms -= self.board.pass_time(ms)
        self.boot()

    def settle(self):
        """Scan until the firmware has nothing to do. Returns for how long."""
        for _ in range(100_000):
            try:
                idle_ms = self.rig.scan()
            except Reset as reset:
                self.power_cut(cause=reset.cause)
                continue
            if idle_ms:
                return idle_ms
        raise AssertionError("the firmware never comes to rest")

    def run(self, ms, until=None):
        """Let time pass. Returns whether `until` came true."""
        end = self.board.now_ms + ms
        while True:
            idle_ms = self.settle()
            if self.watch:
                self.watch()
            if until and until():
                return True
            if self.board.now_ms >= end:
                return False
            self.board.pass_time(min(idle_ms, end - self.board.now_ms))

    def run_until(self, condition, ms=DAY):
        assert self.run(ms, condition), "it did not happen in time"

    def run_to_phase(self, phase, ms=DAY):
        self.run_until(lambda: self.phase == phase, ms)

    @property
    def phase(self):
        return PHASES[self.controller.supply.phase]

    def on(self, output):
        return self.board.levels().get(output, 0) > 0

    def alarms(self):
        return {alarm.name for alarm in self.controller.alarms.all if alarm.active}

    def set(self, **values):
        """Change settings as the console does: set(cycle__batch_l=900)."""
        texts = {}
        for key, value in values.items():
            section, _, name = key.replace("__", ".").rpartition(".")
            texts.setdefault(section, {})[name] = str(value)
        self.orders.apply(validate(texts, self.rig.settings), "console")
        self.settle()

    def records(self, kind=None):
        self.settle()
        found = map(Record, read_journal(self.rig.journal))
        return [record for record in found if kind in (None, record.kind)]

    def send(self, data, scans=1500):
        """Put bytes on the RS-485 line. Returns what the rig sent back."""
        bus = self.board.bus
        bus.outgoing.clear()
        bus.incoming += data
        for _ in range(scans):
            self.rig.scan()
            if bus.outgoing:
                break
        return bytes(bus.outgoing)

    def ask(self, pdu, unit=1):
        """One Modbus transaction. Returns the reply's PDU, or None for silence."""
        reply = self.send(framed(bytes([unit]) + pdu))
        while self.rig.bus.poll():
            pass
        assert not reply or reply == framed(reply[:-2])
        return reply[1:-2] or None

    def type(self, text):
        """Type at the console. Returns what it printed."""
        usb = self.board.usb
        usb.outgoing.clear()
        usb.incoming += text if isinstance(text, bytes) else text.encode()
        while usb.incoming:
            idle_ms = self.rig.scan()
            if idle_ms and usb.incoming:  # the console waits, as for the stop switch's debounce
                self.board.pass_time(idle_ms)
        self.settle()
        return usb.outgoing.decode()
