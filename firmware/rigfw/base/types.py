"""The types that several packages share. Only type checkers import this module."""

from collections.abc import Generator
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

Job = Generator[bool, None, T]  # see `jobs`
Section = dict[str, Any]
Settings = dict[str, Section]
State = dict[str, list[int]]  # the numbers that each owner keeps through a power cut


class Flash(Protocol):
    """Files, named like "journal/0000002a". A failure is an OSError."""

    def read(self, name: str, offset: int = 0, count: int = -1) -> bytes: ...
    def write(self, name: str, data: bytes) -> None: ...
    def append(self, name: str, data: bytes) -> None: ...
    def remove(self, name: str) -> None: ...
    def names(self, folder: str) -> list[str]: ...
    def capacity(self) -> int:
        """The size of the whole file system, in bytes."""
