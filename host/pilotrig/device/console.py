"""A terminal on the rig's USB console. It keeps a transcript, and waits out a restart."""

import codecs
import contextlib
import re
import sys
import time
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import TextIO

import serial

from pilotrig.device.console_keys import QUIT_KEY, keyboard
from pilotrig.errors import Failure
from pilotrig.link.usb import CANCEL, open_port

QUIT_WORDS = ("exit", "quit")
REOPEN_EVERY_S = 0.5
SILENCE_S = 30  # a script gives up after so long without a word from the rig
NUDGE_S = 2  # a rig that has restarted, or is in `watch`, prompts only after a key
PROMPT = re.compile(r"[^\n]*> ")
QUESTION = re.compile(r"[^\n]*([?:]|\(y/n\)|Enter\.) ")


class Screen:
    """Shows the rig's output, and keeps what stood on each line once it was edited."""

    def __init__(self, transcript: TextIO | None) -> None:
        self._transcript = transcript
        self.line = ""  # the one with the cursor
        self.errors = 0

    def show(self, text: str) -> None:
        sys.stdout.write(text if sys.stdout.isatty() else text.replace("\r", ""))
        sys.stdout.flush()
        for character in text:
            if character == "\n":
                self._end_line()
            elif character == "\b":
                self.line = self.line[:-1]
            elif character.isprintable():
                self.line += character

    def remark(self, text: str) -> None:
        """A word from this program, on a line of its own."""
        self.finish()
        self.show(f"--- {text} ---\r\n")

    def finish(self) -> None:
        if self.line:
            self.show("\r\n")

    def _end_line(self) -> None:
        self.errors += self.line.startswith("Error:")
        if self._transcript:
            when = datetime.now().astimezone().isoformat(" ", "seconds")
            print(when, self.line, file=self._transcript, flush=True)
        self.line = ""


class Session:
    """The port may vanish, as it does at each restart. `locate` says where to look for it."""

    def __init__(self, locate: Callable[[], str], screen: Screen) -> None:
        self.screen = screen
        self._locate = locate
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self.name = locate()
        self._port: serial.Serial | None = open_port(self.name)

    def greet(self) -> None:
        """End whatever was left running, and get a prompt."""
        self.send(CANCEL)

    def send(self, data: bytes) -> None:
        """Keys typed while the port is away are dropped: they must not act at some later time."""
        try:
            if self._port:
                self._port.write(data)
        except OSError:
            self._lose()

    def listen(self) -> bool:
        """Show what the rig says, waiting a moment for it. False if it said nothing."""
        if self._port is None:
            self._reopen()
            return False
        try:
            data = self._port.read(self._port.in_waiting or 1)
        except OSError:
            self._lose()
            return False
        self.screen.show(self._decoder.decode(data))
        return bool(data)

    def close(self) -> None:
        if self._port:
            with contextlib.suppress(OSError):
                self._port.close()
        self._port = None

    def _lose(self) -> None:
        self.close()
        self.screen.remark("the rig is restarting or unplugged; waiting for it")

    def _reopen(self) -> None:
        time.sleep(REOPEN_EVERY_S)
        with contextlib.suppress(OSError, Failure):
            self.name = self._locate()
            self._port = open_port(self.name)
            self.screen.remark(f"connected to {self.name} again")
            self.send(b"\r")  # Ctrl-C could interrupt a firmware that is still starting


def converse(session: Session) -> None:
    """Pass keys to the rig until the user leaves."""
    screen = session.screen
    with keyboard() as pressed:
        screen.remark(f"{session.name}: type help for the commands, exit or Ctrl-] to leave")
        session.greet()
        typed = b""
        while True:
            try:
                session.listen()
                for key in (bytes([byte]) for byte in pressed()):
                    if key == QUIT_KEY or (key in b"\r\n" and _leaves(typed, screen)):
                        session.greet()  # a dialog ends now, and not at its time-out
                        return
                    typed = b"" if key in b"\r\n\x03\x15" else typed + key
                    session.send(key)
            except KeyboardInterrupt:  # Windows delivers Ctrl-C as a signal
                session.send(CANCEL)


def _leaves(typed: bytes, screen: Screen) -> bool:
    """The echo shows a word that was corrected; the keys show one that was not yet echoed."""
    lines = typed.decode(errors="replace"), screen.line.partition("> ")[2]
    return any(line.strip().lower() in QUIT_WORDS for line in lines)


def play(session: Session, lines: Iterable[bytes]) -> None:
    """Type each line when the rig asks for one. A command that it refuses ends the script."""
    session.greet()
    _await_prompt(session)
    session.screen.errors = 0
    for raw in lines:
        # PowerShell and Notepad begin with a byte-order mark, and may write UTF-16.
        line = raw.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF16_LE)
        line = line.replace(b"\0", b"").strip()
        session.send(line + b"\r")
        _await_prompt(session)
        if session.screen.errors:
            shown = line.decode(errors="replace")
            raise Failure(f"the rig refused `{shown}`; any lines after it were not sent")
    session.greet()


def _await_prompt(session: Session) -> None:
    heard_at = asked_at = time.monotonic()
    answered = False
    while time.monotonic() - heard_at < SILENCE_S:
        if session.listen():
            heard_at, answered = time.monotonic(), True
        elif answered and any(p.fullmatch(session.screen.line) for p in (PROMPT, QUESTION)):
            return
        elif not session.screen.line and time.monotonic() - max(heard_at, asked_at) > NUDGE_S:
            asked_at = time.monotonic()
            session.send(b"\r")
    raise Failure(f"the console on {session.name} gives no prompt. Is this the rig's USB port?")
