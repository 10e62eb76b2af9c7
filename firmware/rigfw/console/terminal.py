"""The USB serial console: it passes keys to the line editor, and runs one command at a time.

A command is a generator, advanced one step in a poll and only when its last line has gone out, so
the output never piles up.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import TICKS_MASK
from rigfw.console.editor import MAX_LINE_CHARS, LineEditor

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from rigfw.base.types import Job
    from rigfw.console.port import ConsolePort

    Lines = Generator[str | bool, None, None]  # a line to show, or MORE or WAIT

CHUNK = 64
WRITE_TIMEOUT_S = 3  # output that the port refuses for so long has no reader, and is dropped
IDLE_TIMEOUT_S = 300


class Terminal:
    def __init__(
        self, port: "ConsolePort", obey: "Callable[[Terminal, str | None], Job[None]]"
    ) -> None:
        self.orders = port.orders
        self.view = port.view
        self.server = port.server
        self.loader = port.loader
        self.ticks_us = port.ticks_us
        self._usb = port.usb
        self._run_line = obey
        self.seconds = 0  # of line time
        self.keys = b""  # typed, and not yet edited
        self.asking = False  # the command wants a line: it arrives in `answer`
        self.answer: str | None = None
        self.greeted = False
        self.idle = False
        self._chunk = bytearray(CHUNK)
        self._out = b""
        self._after_return = False
        self._editor = LineEditor(port.history)
        self._job: Job[None] | None = None
        self._second_us = self.ticks_us()
        self._used_s = 0
        self._refused_s = -1  # since when the port has taken nothing

    def poll(self) -> bool:
        """Do one bounded piece of work. True if more is waiting."""
        if len(self.keys) < CHUNK and self._usb.any():
            self._receive()
        now_us = self.ticks_us()
        passed_us = (now_us - self._second_us) & TICKS_MASK
        if passed_us >= 1_000_000:
            self._second_us = now_us
            self.seconds += passed_us // 1_000_000
        if self._out:
            return self._send()
        if self.keys and (self.asking or not self._job):
            self._edit()
            return True
        if self._job:
            return self._advance(self._job) or bool(self._out)
        self.idle = self.seconds - self._used_s > IDLE_TIMEOUT_S
        return False

    def write(self, text: str) -> None:
        self._out += text.encode()

    def stop_asking(self) -> None:
        self.asking = False
        self._editor.reset()

    def _receive(self) -> None:
        data = bytes(self._chunk[: self._usb.readinto(self._chunk, CHUNK) or 0])
        self._used_s = self.seconds
        skip = self._after_return and data.startswith(b"\n")
        self._after_return = data.endswith(b"\r")
        self.keys += data[int(skip) :].replace(b"\r\n", b"\r").replace(b"\0", b"")
        if b"\x03" in data:
            self.keys = self.keys[self.keys.rfind(b"\x03") + 1 :]
            self._out = b"^C\r\n"
            self._start("")

    def _send(self) -> bool:
        taken = self._usb.write(self._out, len(self._out))
        if taken:
            self._out = self._out[taken:]
            self._refused_s = -1
        elif self._refused_s < 0:
            self._refused_s = self.seconds
        elif self.seconds - self._refused_s >= WRITE_TIMEOUT_S:
            self._out = b""
        return bool(taken) or not self._out

    def _edit(self) -> None:
        keys, editor = self.keys, self._editor
        if editor.takes_whole(keys):
            self.keys = b""
            self.write(editor.insert(keys.decode()))
            return
        key, self.keys = keys[:1], keys[1:]
        if key not in b"\r\n":
            self.write(editor.press(key))
            return
        line, echo = editor.enter()
        self.write(echo)
        if self.asking:
            self.answer, self.asking = line, False
        else:
            editor.remember(line)
            self._start(line)

    def _start(self, line: str) -> None:
        job, self._job = self._job, None
        self.stop_asking()
        if job:
            job.close()  # a dialog ends its run and puts the mode back
        self._job = self._run_line(self, line if len(line) <= MAX_LINE_CHARS else None)

    def _advance(self, job: "Job[None]") -> bool:
        self._job = None  # and so it stays if the command fails
        self._used_s = self.seconds
        for more in job:
            self._job = job
            return more
        return True
