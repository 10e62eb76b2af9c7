"""The USB cable of an emulated Pico, as a serial port that the real commands can open."""

import contextlib
import mmap
import os
import struct
import subprocess
import sys
import time
from pathlib import Path

from pilotrig.virtual.ports import Pty

IN_EMULATED_TIME = Path(__file__).with_name("in_emulated_time.py")
LONGEST_S = 600  # of emulated time


def run_command(pico, folder, *args, source=None, cut_when=None):
    """Run `pilotrig ARGS`, where {port} stands for the Pico's. Returns (exit status, output).

    `source` is the checkout of another version to run. As soon as `cut_when()` holds, the command
    is killed, as if the cable were pulled.
    """
    port, log, clock_file = folder / "usb", folder / "output", folder / "clock"
    arguments = [str(argument).replace("{port}", str(port)) for argument in args]
    environment = dict(os.environ)
    if source:
        environment["PYTHONPATH"] = os.pathsep.join(str(source / p) for p in ("firmware", "host"))
    clock_file.write_bytes(struct.pack("d", pico.us / 1e6))
    with (
        contextlib.closing(Pty(port)) as pty,
        log.open("w") as output,
        clock_file.open("r+b") as file,
        mmap.mmap(file.fileno(), 0) as clock,
    ):
        command = [sys.executable, "-P", IN_EMULATED_TIME, clock_file, *arguments]
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        end_us = pico.us + LONGEST_S * 1e6
        try:
            while process.poll() is None and not (cut_when and cut_when()):
                assert pico.us < end_us, f"the command never ends: {log.read_text()}"
                _carry_one_ms(pico, pty)
                clock[:] = struct.pack("d", pico.us / 1e6)
        finally:
            process.kill()
    return process.wait(), log.read_text()


def _carry_one_ms(pico, pty):
    began = time.monotonic()
    if pico.usb.connected:
        pico.usb.send(pty.receive())
    pico.run_ms(1)
    if pico.usb.heard:
        pty.send(bytes(pico.usb.heard))
        pico.usb.heard.clear()
    # An idle chip would race ahead of the command, and use up its time-outs.
    time.sleep(max(0, began + 0.001 - time.monotonic()))


def flash(pico, folder, rig_text, **options):
    file = folder / "rig.toml"
    file.write_text(rig_text)
    return run_command(pico, folder, "flash", file, "--port", "{port}", **options)


def push(pico, folder, rig_text):
    file = folder / "rig.toml"
    file.write_text(rig_text)
    return run_command(pico, folder, "push", file, "--rig", "usb:{port}", "--yes")
