"""The firmware under the real MicroPython interpreter."""

import contextlib
import os
import subprocess
from types import SimpleNamespace

from pilotrig.rigfile import rigfile
from pilotrig.virtual.flash import DiskFlash
from pilotrig.virtual.ports import Pty
from rigfw.settings import document
from rigfw.settings.stored import StoredSettings
from tests.support.simulated_rig import recipe
from tests.support.tools import ROOT, need_tool

SCRIPTS = ROOT / "tests" / "support" / "upy_scripts"
ENVIRONMENT = {**os.environ, "MICROPYPATH": f"{ROOT / 'firmware'}:{SCRIPTS}:.frozen"}


def command(script, *args, heap="2M"):
    return [need_tool("micropython"), "-X", f"heapsize={heap}", SCRIPTS / script, *map(str, args)]


def run_script(script, *args, heap="2M", timeout=None):
    """Run a script (in upy_scripts/, or a full path) to its end. Returns what it printed."""
    done = subprocess.run(
        command(script, *args, heap=heap),
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def settings_file(folder, text=None):
    """A rig file's settings as a document, for a script's `document.loads`."""
    path = folder / "settings.txt"
    path.write_bytes(document.dumps(rigfile.loads(text or recipe()).settings))
    return path


@contextlib.contextmanager
def micropython_rig(folder, text=None, speed=1, blank=False):
    """A drainage tank that always has water. Yields its `pty`, `console`, `state` and `process`."""
    rig = SimpleNamespace(state=folder / "state", pty=folder / "bus", console=folder / "usb")
    folder.mkdir(parents=True, exist_ok=True)
    if not blank and not rig.state.exists():
        StoredSettings(DiskFlash(str(rig.state))).save(rigfile.loads(text or recipe()).settings)
    with contextlib.closing(Pty(rig.pty)) as bus, contextlib.closing(Pty(rig.console)) as usb:
        ports = (bus.fileno(), usb.fileno())
        arguments = command("serve.py", rig.state, *ports, speed)
        with subprocess.Popen(arguments, env=ENVIRONMENT, pass_fds=ports) as rig.process:
            try:
                yield rig
            finally:
                rig.process.kill()
