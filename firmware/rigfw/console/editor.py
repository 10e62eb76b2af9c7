"""The line editor. It moves the cursor with backspaces alone, so any terminal can follow it."""

MAX_LINE_CHARS = 540  # the longest Modbus request, in hex
HISTORY = 8

# What a key sends, after any escape and its [ or O -> what it does
# fmt: off
CONTROL_KEYS = {
    b"\x08": "backspace", b"\x7f": "backspace", b"\x15": "clear", b"\x01": "home", b"\x05": "end",
}
ESCAPED_KEYS = {
    b"A": "up", b"B": "down", b"C": "right", b"D": "left", b"3~": "delete",
    b"H": "home", b"1~": "home", b"7~": "home", b"F": "end", b"4~": "end", b"8~": "end",
}
# fmt: on


class LineEditor:
    """It is given keys, and answers with their echo."""

    def __init__(self, history: list[str]) -> None:
        self._history = history
        self.reset()

    def reset(self) -> None:
        self._before = self._after = ""  # the cursor
        self._escape = self._letter = b""  # a key, or a UTF-8 letter, that has not all come yet
        self._recalled = 0

    def takes_whole(self, keys: bytes) -> bool:
        """Whether `insert` may have these at once, as pasted text and the host's requests."""
        return not (self._escape or self._letter) and min(keys) >= 32 and max(keys) < 127

    def insert(self, text: str) -> str:
        if len(self._before) + len(self._after) > MAX_LINE_CHARS:
            return ""  # the shell refuses the whole line
        self._before += text
        return text + self._redraw(0)

    def press(self, key: bytes) -> str:
        """Any byte but the end of a line."""
        if self._letter and b"\x80" <= key < b"\xc0":
            self._letter += key
            length = 2 + (self._letter[0] >= 0xE0) + (self._letter[0] >= 0xF0)
            return self._end_letter() if len(self._letter) == length else ""
        echo = self._end_letter()
        escape, self._escape = self._escape, b""
        if key == b"\x1b" or (escape == b"\x1b" and key in b"[O"):
            self._escape = key
        elif escape[:1] in (b"[", b"O") and b" " <= key < b"@":
            self._escape = escape[:8] + key
        elif escape[:1] in (b"[", b"O") and b"@" <= key <= b"~":
            echo += self._edit(ESCAPED_KEYS.get(escape[1:] + key, ""))
        elif key in CONTROL_KEYS:
            echo += self._edit(CONTROL_KEYS[key])
        elif key >= b"\x80":
            self._letter = key
            echo += "" if b"\xc0" <= key <= b"\xf4" else self._end_letter()
        elif key >= b" " or key == b"\t":
            echo += self.insert(max(key, b" ").decode())
        return echo

    def enter(self) -> tuple[str, str]:
        """The line, and the echo."""
        echo = self._end_letter() + self._after + "\r\n"
        line = self._before + self._after
        self.reset()
        return line, echo

    def remember(self, line: str) -> None:
        if line.strip() and len(line) < 80 and not line.startswith("modbus "):
            earlier = [old for old in self._history if old != line]
            self._history[:] = earlier[1 - HISTORY :] + [line]

    def _edit(self, action: str) -> str:
        if action in ("left", "right", "home", "end"):
            reach = 1 if action in ("left", "right") else 2 * MAX_LINE_CHARS
            return self._move(reach if action in ("right", "end") else -reach)
        if action == "backspace" and self._before:
            self._before = self._before[:-1]
            return "\b" + self._redraw(1)
        if action == "delete" and self._after:
            self._after = self._after[1:]
            return self._redraw(1)
        if action in ("up", "down"):
            step = 1 if action == "up" else -1
            self._recalled = max(0, min(self._recalled + step, len(self._history)))
            return self._replace(self._history[-self._recalled] if self._recalled else "")
        return self._replace("") if action == "clear" else ""

    def _move(self, columns: int) -> str:
        line, was = self._before + self._after, len(self._before)
        now = max(0, min(was + columns, len(line)))
        self._before, self._after = line[:now], line[now:]
        return line[was:now] + "\b" * (was - now)

    def _replace(self, line: str) -> str:
        echo = self._after + "\b \b" * len(self._before + self._after) + line
        self._before, self._after = line, ""
        return echo

    def _redraw(self, blanks: int) -> str:
        rest = self._after + " " * blanks
        return rest + "\b" * len(rest)

    def _end_letter(self) -> str:
        data, self._letter = self._letter, b""
        if not data:
            return ""
        try:
            codes = [ord(letter) for letter in data.decode()]
        except UnicodeError:  # a terminal set to Latin-1
            codes = list(data)
        # MicroPython decodes some noise that the host could not read back from the journal.
        valid = [n if 0xA0 <= n < 0xD800 or 0xE000 <= n < 0x110000 else ord("?") for n in codes]
        return self.insert("".join([chr(n) for n in valid]))
