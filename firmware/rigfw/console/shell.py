"""Turns a typed line into a command, and what that yields into lines that any terminal shows."""

from rigfw import TYPE_CHECKING
from rigfw.base.jobs import MORE
from rigfw.base.text import did_you_mean
from rigfw.console.editor import MAX_LINE_CHARS
from rigfw.console.terminal import Terminal
from rigfw.control.outputs import AUTO, MODES

if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from rigfw.console.port import ConsolePort
    from rigfw.console.terminal import Lines
    from rigfw.orders import View

SOURCE = "console"
WIDTH = 79  # some terminals add a blank line after one that fills all 80 columns
ASCII_SPELLINGS = {"°": "", "µ": "u", "²": "2", "³": "3"}


def open_terminal(port: "ConsolePort") -> Terminal:
    return Terminal(port, run_line)


def run_line(term: "Terminal", line: str | None) -> "Generator[bool, None, None]":
    """Run one line, then prompt. None is a line that was too long to keep."""
    command = _command(term, line)
    try:
        for output in command:
            if isinstance(output, str):
                for row in _rows(output):
                    term.write(row + "\r\n")
                    yield MORE
            else:
                yield output
    except Exception as error:
        hint = "Memory ran out; try again." if isinstance(error, MemoryError) else "See log."
        term.write("Error: the command failed; control goes on. %s\r\n" % hint + _prompt(term.view))
        raise
    finally:
        command.close()  # MicroPython would leave a dialog's `finally` to the collector, for ever
    term.write(_prompt(term.view))


def _command(term: "Terminal", line: str | None) -> "Lines":
    greeted, term.greeted = term.greeted, True
    try:
        if line is None:
            raise ValueError(
                "that line is too long (over %d characters), and was ignored" % MAX_LINE_CHARS
            )
        words = line.split(None, 1) + [""]
        if words[0].lower() in ("exit", "quit"):
            yield "You may unplug the cable. The rig stays in mode %s." % mode_of(term.view)
        elif words[0]:
            yield from call(term, words[0].lower(), words[1].strip())
        elif not greeted:
            yield "This is a pilotrig controller. Type status, or help."
    except ValueError as error:
        for problem in str(error).split("\n"):
            yield "Error: " + problem + ("" if problem.endswith("?") else ".")
    except OSError as error:
        yield "Error: the flash failed (%s), and nothing was changed. See alarms." % error


def call(term: "Terminal", word: str, rest: str) -> "Lines":
    """Run a command with the rest of its line."""
    name, usage, module, _ = yield from find(word)
    arguments = _arguments(name, usage.split(), rest)
    yield MORE
    try:
        loaded = yield from term.loader.load("console." + module)
        yield from getattr(loaded, name)(term, *arguments)
    finally:
        term.loader.release("console." + module)


def find(word: str) -> "Generator[bool, None, tuple[str, str, str, str]]":
    from rigfw.console.table import ALIASES, COMMANDS, SUGGESTIONS

    word = ALIASES.get(word, word)
    for command in COMMANDS:
        if command[0] == word:
            return command
    if word in SUGGESTIONS:
        raise ValueError("there is no command %s. Did you mean %s?" % (word, SUGGESTIONS[word]))
    hint = yield from suggest(word, [command[0] for command in COMMANDS])
    raise ValueError("there is no command " + word[:20] + (hint or "; help lists them"))


def suggest(word: str, known: list[str]) -> "Generator[bool, None, str]":
    """`did_you_mean`, for a list too long to go through in one scan."""
    return did_you_mean(word, (yield from similar_words(word, known)))


def similar_words(word: str, known: list[str]) -> "Generator[bool, None, list[str]]":
    near = []
    for candidate in known:
        if did_you_mean(word, [candidate]):
            near.append(candidate)
        yield MORE
    return near


def _arguments(name: str, wanted: list[str], rest: str) -> list[str]:
    if name == "set" and "=" in rest and len(rest.partition("=")[0].split()) == 1:
        rest = rest.replace("=", " ", 1)
    given = rest.split(None, max(0, len(wanted) - 1))
    if not len([word for word in wanted if word[0] != "["]) <= len(given) <= len(wanted):
        raise ValueError("write it as: " + " ".join([name] + wanted))
    return [
        word if kind in ("TEXT", "VALUE", "[TITLE]") else word.lower()
        for word, kind in zip(given, wanted)
    ]


def mode_of(view: "View") -> str:
    return MODES[view.controller.mode]


def _prompt(view: "View") -> str:
    """It shows any mode but auto, an ended season, and the count of alarms."""
    notes = [] if view.controller.mode == AUTO else [mode_of(view)]
    if view.controller.season.ended:
        notes.append(view.controller.season.state)
    active = view.controller.alarms.active
    if active:
        notes.append("%d alarm%s" % (active, "s" * (active > 1)))
    name = plain(view.settings["rig"]["name"][:20]) if view.settings else "pilotrig"
    return name + (" [%s]> " % ", ".join(notes) if notes else "> ")


def plain(text: str) -> str:
    """With no control characters. Units are in ASCII; people's own letters stay."""
    for sign, spelling in ASCII_SPELLINGS.items():
        text = text.replace(sign, spelling)
    data = text.encode()
    if not data or (min(data) >= 32 and max(data) < 127):
        return text
    return "".join([c if " " <= c <= "~" or c >= "\xa0" else "?" for c in text])


def _rows(text: str) -> "Iterator[str]":
    """Wrapped at spaces. A tab marks the column under which the further rows begin."""
    indent = text.find("\t")
    text = plain(text.replace("\t", "")).rstrip()
    indent = indent if 0 <= indent <= WIDTH // 2 else 2
    while len(text) > WIDTH:
        cut = text.rfind(" ", indent + 1, WIDTH + 1)
        cut = WIDTH if cut < 0 else cut
        yield text[:cut].rstrip()
        text = " " * indent + text[cut:].lstrip()
    yield text
