"""Runs under MicroPython: the built-in `os`, and the `uname` that the Unix port lacks."""

import machine
from uos import *  # noqa: F403


class uname:
    def __init__(self):
        self.machine = "Raspberry Pi Pico with " + machine.chip
