"""The USB serial console: the line editor, and the runner of one command at a time.

A command is a generator, advanced one step in a poll and only when its last line has gone out, so
the output never piles up.
"""

from rigfw import TYPE_CHECKING
from rigfw.base.clock import TICKS_MASK

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from rigfw.base.types import Job
    from rigfw.console.port import ConsolePort

    Lines = Generator[str | bool, None, None]  # a line to show, or MORE or WAIT

LONGEST_LINE = 540  # the longest Modbus request, in hex
HISTORY = 8
CHUNK = 64
UNREAD_S = 3  # output that the port refuses for so long has no reader, and is dropped
SLEEP_S = 300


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
        self._obey = obey
        self.seconds = 0  # of line time
        self.keys = b""  # typed, and not yet edited
        self.asking = False  # the command wants a line: it arrives in `answer`
        self.answer: str | None = None
        self.greeted = False
        self.deserted = False
        self._chunk = bytearray(CHUNK)
        self._line = self._out = self._escape = b""
        self._after_return = False
        self._history = port.history
        self._recalled = 0
        self._job: Job[None] | None = None
        self._second_us = self.ticks_us()
        self._used_s = 0
        self._refused_s = -1  # since when the port has taken nothing

    def poll(self) -> bool:
        """Do one bounded piece of work. True if more is waiting."""
        if len(self.keys) < CHUNK and self._usb.any():
            self._listen()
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
        self.deserted = self.seconds - self._used_s > SLEEP_S
        return False

    def write(self, text: str) -> None:
        self._out += text.encode()

    def stop_asking(self) -> None:
        self.asking = False
        self._line = b""

    def _listen(self) -> None:
        data = bytes(self._chunk[: self._usb.readinto(self._chunk, CHUNK) or 0])
        self._used_s = self.seconds
        skip = self._after_return and data.startswith(b"\n")
        self._after_return = data.endswith(b"\r")
        self.keys += data[int(skip) :].replace(b"\r\n", b"\r").replace(b"\0", b"")
        if b"\x03" in data:
            self.keys = self.keys[self.keys.rfind(b"\x03") + 1 :]
            self._out = b"^C\r\n"
            self._escape = b""
            self._start(b"")

    def _send(self) -> bool:
        taken = self._usb.write(self._out, len(self._out))
        if taken:
            self._out = self._out[taken:]
            self._refused_s = -1
        elif self._refused_s < 0:
            self._refused_s = self.seconds
        elif self.seconds - self._refused_s >= UNREAD_S:
            self._out = b""
        return bool(taken) or not self._out

    def _edit(self) -> None:
        keys = self.keys
        if not self._escape and min(keys) >= 32 and max(keys) < 127:
            self.keys = b""
            self._insert(keys, keys)  # pasted text and the host's requests go in whole
            return
        key, self.keys = keys[:1], keys[1:]
        if self._escape and self._in_escape(key):
            return
        if key in b"\r\n":
            self._enter()
        elif key in b"\x08\x7f":
            self._erase_one()
        elif key == b"\x15":  # Ctrl-U
            self._erase_all()
        elif key == b"\x1b":
            self._escape = key
        elif key >= b"\x80":
            self._insert(key, b"" if _continues(self._line[-1:] + key) else b"?")
        elif key >= b" " or key == b"\t":
            self._insert(max(key, b" "), max(key, b" "))

    def _in_escape(self, key: bytes) -> bool:
        """Swallow what a cursor or function key sends. False if `key` is no part of that."""
        begun, self._escape = self._escape != b"\x1b", b""
        if not b" " <= key <= b"~" or not (begun or key in b"[O"):
            return False
        if not begun or key < b"@":
            self._escape = key
        elif key in b"AB" and not self.asking:
            step = 1 if key == b"A" else -1
            self._recalled = max(0, min(self._recalled + step, len(self._history)))
            self._erase_all()
            self.keys = (self._history[-self._recalled] if self._recalled else b"") + self.keys
        return True

    def _insert(self, data: bytes, echo: bytes) -> None:
        if len(self._line) <= LONGEST_LINE:  # beyond that, the shell refuses the whole line
            self._line += data
            self._out += echo

    def _erase_one(self) -> None:
        while _continues(self._line[-2:]):
            self._line = self._line[:-1]
        if self._line:
            self._line = self._line[:-1]
            self._out += b"\b \b"

    def _erase_all(self) -> None:
        self._out += b"\b \b" * len(_text(self._line))
        self._line = b""

    def _enter(self) -> None:
        line = self._line
        self._out += b"\r\n"
        if self.asking:
            self.answer = _text(line)
            self.stop_asking()
            return
        if line.strip() and len(line) < 80 and not line.startswith(b"modbus "):
            earlier = [old for old in self._history if old != line]
            self._history[:] = earlier[1 - HISTORY :] + [line]
        self._start(line)

    def _start(self, line: bytes) -> None:
        job, self._job = self._job, None
        self._recalled = 0
        self.stop_asking()
        if job:
            job.close()  # a dialog ends its run and puts the mode back
        self._job = self._obey(self, _text(line) if len(line) <= LONGEST_LINE else None)

    def _advance(self, job: "Job[None]") -> bool:
        self._job = None  # and so it stays if the command fails
        self._used_s = self.seconds
        for more in job:
            self._job = job
            return more
        return True


def _continues(pair: bytes) -> bool:
    """Whether the second byte belongs to the UTF-8 character of the first."""
    return len(pair) == 2 and pair[0] >= 0x80 and 0x80 <= pair[1] < 0xC0


def _text(line: bytes) -> str:
    if not line or max(line) < 0x80:
        return line.decode()
    try:
        codes = [ord(character) for character in line.decode()]
    except UnicodeError:  # a terminal set to Latin-1
        codes = list(line)
    # MicroPython decodes some noise that the host could not read back from the journal.
    return "".join([chr(n) if 32 <= n < 0xD800 or 0xE000 <= n < 0x110000 else "?" for n in codes])
