"""A rig on an emulated Pico: the reference board's wiring, and the firmware on its flash."""

import json
import tempfile
from pathlib import Path

from pilotrig.device.flash_image import firmware_files
from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import DiskFlash
from rigfw.hardware.boards import BOOT_RECORD, boot_record
from rigfw.modbus import registers
from rigfw.settings.stored import StoredSettings
from tests.emulator.buses import Master, Probes
from tests.emulator.image import BLOCK_BYTES, read_image
from tests.emulator.pico import Pico
from tests.support import upy

MPY_VERSION = (6, 3)
LOW, HIGH, HIGH_HIGH, SUMP_LOW, STOP = range(7, 12)  # GPIOs, the same in every recipe
INFLUENT, EFFLUENT, BLOWER, CARBON = 21, 20, 19, 18
RELAYS = range(14, 22)
ACTIVE, INACTIVE = 1, 0  # every contact is normally closed, to ground


def file_system(uf2, files, settings=None, notes=0):
    """What `pilotrig flash` would leave, made in a second. `notes` go into the journal."""
    blocks = len(read_image(uf2).files) // BLOCK_BYTES
    with tempfile.TemporaryDirectory() as scratch:
        folder, made = Path(scratch, "files"), Path(scratch, "image")
        flash = DiskFlash(str(folder))
        for name, data in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            flash.write(name, data)
        if settings:
            StoredSettings(flash).save(settings)
            flash.write(BOOT_RECORD, json.dumps(boot_record(settings)).encode())
        upy.run_script("make_image.py", folder, made, notes, blocks, heap="32M")
        return made.read_bytes()


def firmware_for(uf2):
    return firmware_files(MPY_VERSION, int(read_image(uf2).chip.removeprefix("rp")))


def installed(uf2, text, notes=0):
    return file_system(uf2, firmware_for(uf2), rigfile.loads(text).settings, notes)


class Rig(Pico):
    """The cabinet of a rig file. Its tank is at the low float, and there is water in the sump."""

    def __init__(self, uf2, text, flash=b""):
        super().__init__(uf2, flash)
        self.master = Master(self, 0)
        self.uart = [self.master, Probes(self, 1, rigfile.loads(text).settings)]
        for gpio in (HIGH, HIGH_HIGH, SUMP_LOW, STOP):
            self.drive(gpio, INACTIVE)
        self.drive(LOW, ACTIVE)

    def wait_for_start(self):
        self.run_until(lambda: self.master.char_us, 60_000, step_ms=20)
        self.master.register("uptime_s")

    def wait_for_influent(self):
        """Past the rest that a pump takes after a start, with time for each probe to be read."""
        self.run_ms(1000)
        for _ in range(10):
            if self.level(INFLUENT):
                return
            self.skip_s(31)
            self.run_ms(500)
        raise AssertionError(self.status()["outputs"]["influent"])

    def status(self):
        return json.loads(self.master.document(registers.STATUS))

    def faults(self):
        """Whatever shows that the firmware itself is in trouble."""
        bad = ("service_failed", "crashed", "safe_mode", "state_lost", "no_settings")
        alarms = [alarm["text"] for alarm in self.status()["alarms"] if alarm["name"] in bad]
        return alarms + [reset for reset in self.resets if reset[1] != "asked"]
