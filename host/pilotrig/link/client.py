"""A rig as the host sees it: its registers, its documents, its journal and its settings."""

import json
import struct
import time
from binascii import crc32
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from pilotrig.errors import Failure
from pilotrig.fit import check as fit
from pilotrig.link.address import Address, parse_address
from pilotrig.link.line import RECONNECT_S, Line, NoAnswer, Refused
from rigfw.journal.records import LONGEST, measure, number_of
from rigfw.modbus import registers
from rigfw.modbus.codes import ILLEGAL_FUNCTION
from rigfw.settings import document
from rigfw.settings.check import SettingsError
from rigfw.settings.table import Settings

WINDOW_WORDS = 4 + registers.WINDOW_BYTES // 2
STAGE_BYTES = 240
TRIES = 8  # at what another master, or a late reply, can spoil
RESTART_S = 60  # how long a rig may be silent after a commit: an RP2040 may have to restart
SAFE_MODE = 4  # in `flags`


@dataclass(frozen=True)
class Info:
    """The input registers that the host goes by, read at one moment."""

    map_version: int
    flags: int
    uptime_s: int
    time: int  # 0 while the clock is not set
    boot: int
    journal_id: int
    first_seq: int
    next_seq: int
    settings_crc: int
    journal_format: int


def connect(url: str, unit: int = 1, baud: int = 19200, parity: str = "even") -> "Client":
    """A client for a `with` block. The port is opened by the first request."""
    return Client(Line(parse_address(url, unit, baud, parity)))


class Client:
    def __init__(self, line: Line) -> None:
        self.line = line
        self._has_23: bool | None = None  # some gateways do not pass function 23

    @property
    def address(self) -> Address:
        return self.line.address

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.line.close()

    def info(self) -> Info:
        info = Info(*self.inputs(*(field.name for field in fields(Info))))
        if info.map_version != registers.MAP_VERSION:
            raise Failure(
                f"{self.address} is no pilotrig, or has a newer register map ({info.map_version}) "
                f"than this pilotrig knows ({registers.MAP_VERSION}). Check --unit, or upgrade"
            )
        return info

    def board(self) -> fit.Board | None:
        """None for a rig that does not say: a virtual one, or one that runs 0.1."""
        board = fit.Board(*self.inputs(*(field.name for field in fields(fit.Board))))
        return board if board.chip else None

    def inputs(self, *names: str) -> list[int]:
        """Input registers by name, in one read."""
        spans = [registers.INPUTS[name][:2] for name in names]
        first, end = min(spans)[0], sum(max(spans))
        words = self.line.read_input_registers(first, count=end - first).registers
        return [
            int.from_bytes(_bytes(words[at - first : at - first + count]), "big")
            for at, count in spans
        ]

    def status(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.document(registers.STATUS)))
        except (ValueError, TypeError):
            raise Failure(f"{self.address} sent a status that makes no sense") from None

    def settings(self) -> Settings:
        """{} on a blank rig."""
        data = self.document(registers.SETTINGS)
        try:
            return document.loads(data) if data else {}
        except SettingsError as error:
            raise Failure(
                f"{self.address} has settings that this pilotrig cannot read; upgrade it.\n{error}"
            ) from None

    def document(self, which: int) -> bytes:
        for _ in range(TRIES):
            tag, part = self._window(which, 0, 0)
            data, same = part, True
            while same and len(part) == registers.WINDOW_BYTES and len(data) < 0xFFFF:
                again, part = self._window(which, 0, len(data))
                data, same = data + part, again == tag
            if crc32(data) == tag:
                return data
        raise self._spoilt()

    def records(self, seq: int) -> Iterator[bytes]:
        """Whole, sound records from the first one numbered `seq` or more, to the journal's end.

        The window is a stream of bytes: a record that one reply cuts off goes on in the next.
        """
        begun, failures = b"", 0
        while failures < TRIES:
            tag, part = self._window(registers.JOURNAL, seq, len(begun))
            data, sound = begun + part, True
            while sound and len(data) >= 2 and len(data) >= (size := measure(data, 0)):
                number = number_of(data[:size])
                sound = number >= seq and number > 0 and tag in (number, None)
                if sound:
                    yield data[:size]
                    data, seq, tag, failures = data[size:], number + 1, None, 0
            ended = len(part) < registers.WINDOW_BYTES
            if not sound or (data and ended) or len(data) > LONGEST:
                data, failures = b"", failures + 1  # such as when the ring drops it in mid-read
            elif ended:
                return
            begun = data
        raise self._spoilt()

    def set_time(self, unix_time: int) -> None:
        self._write(registers.COMMANDS["time"][0], struct.pack(">I", unix_time))

    def push(self, settings: Settings) -> None:
        """Stage, commit and read back. The rig takes them whole or not at all."""
        fit.check(self.board(), settings)
        data = document.dumps(settings)
        for offset in range(0, len(data), STAGE_BYTES):
            part = data[offset : offset + STAGE_BYTES]
            self._write(registers.STAGE, struct.pack(">H", offset) + part + bytes(len(part) % 2))
        try:
            self._write(registers.COMMIT, struct.pack(">HI", len(data), crc32(data)))
        except Failure as failure:
            # If only the reply was lost, the rig may have moved to its new unit or speed already.
            if not self._holds(settings, failure):
                raise
        else:
            if not self._holds(settings, None):
                raise Failure(f"{self.address} holds other settings than were sent; push again")

    def _holds(self, settings: Settings, failure: Failure | None) -> bool:
        if failure and not isinstance(failure, NoAnswer):
            return self.settings() == settings
        line = settings["modbus"]
        moved = replace(
            self.address, unit=line["unit"], baud=int(line["baud"]), parity=line["parity"]
        )
        deadline, last_try = time.monotonic() + RESTART_S, False
        while not last_try:
            last_try = time.monotonic() > deadline
            self.line.move_to(moved)
            try:
                return self.settings() == settings
            except NoAnswer as error:
                silence = error
                time.sleep(RECONNECT_S)  # a USB port is gone while its board restarts
        taken = "may have taken" if failure else "took"
        raise NoAnswer(
            f"the rig {taken} the settings, but they could not be read back; run `diff`. "
            f"A gateway must follow a change of speed or parity.\n{silence}"
        )

    def _write(self, address: int, data: bytes) -> None:
        try:
            self.line.write_registers(address, _words(data))
        except Refused as refusal:
            reason = self.document(registers.REFUSAL).decode(errors="replace")
            raise Failure(f"{self.address} refused: {reason}") if reason else refusal from None

    def _window(self, which: int, argument: int, offset: int) -> tuple[int | None, bytes]:
        """The tag, and the bytes from `offset` on."""
        selection = _words(struct.pack(">HIH", which, argument, offset))
        for _ in range(TRIES):
            image = _bytes(self._select(selection))
            if len(image) == 2 * WINDOW_WORDS:
                tag, its_offset, count = struct.unpack_from(">IHH", image)
                if its_offset == offset:
                    return tag, image[8 : 8 + count]
        raise self._spoilt()

    def _select(self, selection: list[int]) -> Sequence[int]:
        if self._has_23 is not False:
            try:
                reply = self.line.readwrite_registers(
                    read_address=registers.WINDOW,
                    read_count=WINDOW_WORDS,
                    write_address=registers.SELECT,
                    values=selection,
                )
            except (Refused, NoAnswer) as failure:
                unknown = isinstance(failure, NoAnswer) or failure.code == ILLEGAL_FUNCTION
                if self._has_23 or not unknown:
                    raise
            else:
                self._has_23 = True
                return reply.registers
        self.line.write_registers(registers.SELECT, selection)
        self._has_23 = False
        return self.line.read_holding_registers(registers.WINDOW, count=WINDOW_WORDS).registers

    def _spoilt(self) -> Failure:
        return NoAnswer(
            f"{self.address} keeps sending other data than was asked for. "
            "Is a second master reading it, or do two rigs share a unit?"
        )


def _words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


def _bytes(words: Sequence[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)
