"""Turning the bytes of a text file into text."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from pilotrig.errors import BadInput

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gbk", "cp950", "cp1252"]
_INVALID_BYTE = re.compile("[\udc80-\udcff]")  # how surrogateescape keeps a byte that is not UTF-8
_SIGNS = "°µ³"  # the same bytes in most European code pages, so they need no guess
_GUESSED_WORD = re.compile(rf"\w{{0,20}}[^\x00-\x7f{_SIGNS}]\w{{0,20}}")  # with an accent, say
_MAX_SAMPLE_BYTES = 1_000_000  # of the lines that are not ASCII


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("pilotrig-cp1252", _as_cp1252)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    return "".join(lines(io.BytesIO(data), encoding, notes, newline=""))


def lines(
    file: IO[bytes], encoding: str | None, notes: list[str], newline: str | None = None
) -> Iterator[str]:
    """A byte-order mark settles the encoding, then the flag. Any guess is added to `notes`."""
    start = file.read(400)
    stated = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), encoding)
    stated = stated or _unmarked_utf16(start)
    file.seek(0)
    name, errors = (
        (stated, "strict") if stated and stated != "utf-8" else _guess(file, stated, notes)
    )
    file.seek(0)
    try:
        yield from io.TextIOWrapper(file, name, errors, newline)
    except LookupError:
        raise BadInput(f"--encoding: {name!r} is unknown; give one such as cp1252") from None
    except UnicodeError:
        raise BadInput(
            f"it is not {name} text, or is cut short; save it again, or give --encoding"
        ) from None


def _guess(file: IO[bytes], stated: str | None, notes: list[str]) -> tuple[str, str]:
    """The encoding, and what to do with a byte that it lacks."""
    data = bytearray()
    for line in file:
        if not line.isascii() and len(data) < _MAX_SAMPLE_BYTES:
            data += line
    text = data.decode("utf-8", "surrogateescape")
    invalid = len(_INVALID_BYTE.findall(text))
    valid = len(re.findall("[^\x00-\x7f]", text)) - invalid
    if stated or valid >= invalid:
        page, found = "UTF-8 with some cp1252", ("utf-8", "pilotrig-cp1252")
    else:
        page = _code_page(bytes(data))
        found = page, "replace"
    if invalid and (doubtful := _GUESSED_WORD.search(data.decode(*found))):
        notes.append(f"read as {page}; if {doubtful[0]!r} is misspelt, give --encoding")
    return found


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    for name, zeros, others in (("le", start[1::2], start[::2]), ("be", start[::2], start[1::2])):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return f"utf-16-{name}"
    return None


def _code_page(data: bytes) -> str:
    """Latin scripts have accents here and there. Only other scripts are worth detecting."""
    lines = [line for line in data.splitlines() if re.search(rb"[\x80-\xff]{4}", line)]
    if not lines:
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(b"\n".join(lines[:200]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
