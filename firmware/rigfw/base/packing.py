"""Integers and text as compact bytes, for the journal and the stored state.

A count is a base-128 varint, low bits first. A number is a count: 0 for None, else 1 plus its
zigzag code (0, -1, 1, -2 are 0, 1, 2, 3). Text is a count of bytes, then UTF-8.
"""


def put_count(out: bytearray, count: int) -> None:
    while count > 127:
        out.append(count & 127 | 128)
        count >>= 7
    out.append(count)


def put_number(out: bytearray, number: int | None) -> None:
    put_count(out, 0 if number is None else 2 * number + 1 if number >= 0 else -2 * number)


def put_text(out: bytearray, text: str) -> None:
    data = text.encode()
    put_count(out, len(data))
    out.extend(data)


class Unpacker:
    """Reads from `at` on. IndexError means that the data ended too soon."""

    def __init__(self, data: bytes, at: int = 0) -> None:
        self.data = data
        self.at = at

    def more(self) -> bool:
        return self.at < len(self.data)

    def count(self) -> int:
        count = shift = 0
        while True:
            byte = self.data[self.at]
            self.at += 1
            count |= (byte & 127) << shift
            if byte < 128 or shift > 56:
                return count
            shift += 7

    def number(self) -> int | None:
        count = self.count()
        if not count:
            return None
        return count >> 1 if count & 1 else -(count >> 1)

    def text(self) -> str:
        length = self.count()
        self.at += length
        if self.at > len(self.data):
            raise IndexError
        return self.data[self.at - length : self.at].decode()
