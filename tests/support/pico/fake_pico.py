"""A Pico for CI: real MicroPython and littlefs, a fake `machine`, and a pty for its USB port."""

import json
import os
import subprocess
import threading
import time
from pathlib import Path

from pilotrig.device.flash_repl import HELPERS, BoardPort, enter_maintenance
from pilotrig.link.client import connect
from pilotrig.virtual.ports import Pty
from tests.support.tools import need_tool

SCRIPTS = Path(__file__).with_name("upy")
RESET = 3  # exit status


class FakePico:
    def __init__(self, folder, flash=b"\xff" * 352 * 4096):
        self.folder, self.port = folder, str(folder / "usb")
        self._micropython = need_tool("micropython")
        self._thread = None
        (folder / "flash").write_bytes(flash)

    def power_on(self, outside=None, cut_in=-1, timer_speed=1, chip="RP2040", heap="2M"):
        """`outside` holds pins at levels. The power goes after `cut_in` writes to flash."""
        self.power_off()
        (self.folder / "events").write_text("")
        self._pty = Pty(Path(self.port))
        os.set_blocking(self._pty.fileno(), True)
        self._on = True
        script = SCRIPTS / "pico.py"
        self._command = [self._micropython, "-X", f"heapsize={heap}", script, self.folder]
        setup = {
            "outside": outside or {},
            "cut_in": cut_in,
            "timer_speed": timer_speed,
            "chip": chip,
        }
        self._thread = threading.Thread(target=self._live, args=[setup], daemon=True)
        self._thread.start()
        return self

    def _live(self, setup):
        setup["power_on"] = True
        usb = self._pty.fileno()
        while self._on:
            (self.folder / "setup.json").write_text(json.dumps(setup))
            with subprocess.Popen(self._command, stdin=usb, stdout=usb) as process:
                while self._on and process.poll() is None:
                    time.sleep(0.005)
                process.kill()
            self._on = self._on and process.returncode == RESET
            setup["power_on"] = False
        self._pty.close()

    def power_off(self):
        if self._thread:
            self._on = False
            self._thread.join()

    def flash(self):
        self.power_off()
        return (self.folder / "flash").read_bytes()

    def events(self, what):
        """(which, value) of each event of one kind, since the power came on."""
        lines = (self.folder / "events").read_text().split("\n")[:-1]
        return [tuple(event[1:]) for event in map(json.loads, lines) if event[0] == what]

    def wait_for(self, what, count=1):
        deadline = time.monotonic() + 60
        while len(self.events(what)) < count:
            assert time.monotonic() < deadline, f"no {what}"
            time.sleep(0.01)

    def rig(self):
        self.wait_for("watchdog")
        return connect("usb:" + self.port)

    def in_maintenance(self, code):
        """Run code at the REPL, and switch off. Returns what it printed."""
        repl = enter_maintenance(BoardPort(self.port), 60)
        repl.run(HELPERS)
        printed = repl.run(code)
        repl.close()
        self.power_off()
        return printed
