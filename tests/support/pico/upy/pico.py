"""Runs under MicroPython: one boot of a Pico, with its USB port on stdin and stdout.

It has real littlefs in FOLDER/flash, runs boot.py and main.py, and then gives enough of a REPL
for mpremote. FOLDER/setup.json says how it is wired; what it does goes to FOLDER/events.
"""

import json
import os
import select
import sys
import time

import machine
import vfs

BLOCK = 4096
POWER_CUT = 4  # exit status


class Chip:
    def __init__(self, path, cut_in):
        self.file = open(path, "r+b")  # noqa: SIM115
        self.blocks = self.file.seek(0, 2) // BLOCK
        self.cut_in = cut_in

    def readblocks(self, block, buffer, offset=0):
        self.file.seek(block * BLOCK + offset)
        self.file.readinto(buffer)

    def writeblocks(self, block, data, offset=0):
        if self.cut_in == 0:
            sys.exit(POWER_CUT)
        self.cut_in -= 1
        machine.watchers[0](("flash", block, offset))
        self.file.seek(block * BLOCK + offset)
        self.file.write(data)

    def ioctl(self, request, argument):
        if request == 6:
            self.writeblocks(argument, b"\xff" * BLOCK)
        return {4: self.blocks, 5: BLOCK}.get(request, 0)


def mount(chip):
    vfs.umount("/")
    try:
        vfs.mount(vfs.VfsLfs2(chip, progsize=256), "/")
    except OSError:
        vfs.VfsLfs2.mkfs(chip, progsize=256)
        vfs.mount(vfs.VfsLfs2(chip, progsize=256), "/")
    os.chdir("/")


def key():
    while not keyboard.poll(10):
        for timer in machine.timers:
            waited_s = timer.callback and time.ticks_diff(time.ticks_ms(), timer.set_ms) / 1000
            if waited_s and waited_s * setup["timer_speed"] > timer.period_s:
                timer.fire()
    return sys.stdin.buffer.read(1) or sys.exit(POWER_CUT)


def execute(code, before_error=""):
    try:
        exec(code, names)
        say(before_error)
    except Exception as error:
        say(before_error)
        sys.print_exception(error, sys.stdout)


def raw_repl():
    say("raw REPL; CTRL-B to exit\r\n>")
    code = b""
    while (byte := key()) != b"\x02":
        if code == b"\x05A":
            say("R\x00")  # it has no raw paste
        elif byte == b"\x04":
            say("OK")
            execute(code, "\x04")
            say("\x04>")
        elif byte != b"\x03":
            code += byte
            continue
        code = b""


def repl():
    while True:
        say("\r\n" + sys.ps1)
        line = b""
        while (byte := key()) not in b"\r\x01\x02\x03":
            line += byte
        if byte == b"\x01":
            raw_repl()
        elif byte == b"\r":
            execute(line)


folder = sys.argv[1]
with open(folder + "/setup.json") as file:
    setup = json.load(file)
events = open(folder + "/events", "a")  # noqa: SIM115
machine.watchers.append(lambda event: events.write(json.dumps(event) + "\n"))
machine.outside.update({int(pin): level for pin, level in setup["outside"].items()})
machine.chip = setup["chip"]
machine.cause = machine.PWRON_RESET if setup["power_on"] else machine.WDT_RESET
sys.modules["rp2"] = machine
sys.path[:] = [""]
mount(Chip(folder + "/flash", setup["cut_in"]))
say = sys.stdout.write
keyboard = select.poll()
keyboard.register(sys.stdin, select.POLLIN)
names = {}
for script in ("boot.py", "main.py"):
    if script in os.listdir():
        with open(script) as file:
            execute(file.read())
machine.watchers[0](("repl", 0, 0))
repl()
