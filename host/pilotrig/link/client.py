"""A rig as the host sees it: its registers, its documents, its journal and its settings."""

import json
import random
import struct
import time
from binascii import crc32
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from pilotrig.device.capacity import check as capacity
from pilotrig.errors import BadInput, Failure, Option
from pilotrig.link.address import Address, parse_address
from pilotrig.link.line import RECONNECT_S, Line, NoAnswer, Refused
from rigfw.journal.records import MAX_RECORD_BYTES, measure, number_of
from rigfw.modbus import registers
from rigfw.modbus.codes import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION
from rigfw.settings import document
from rigfw.settings.check import SettingsError
from rigfw.settings.table import Settings

WINDOW_WORDS = 4 + registers.WINDOW_BYTES // 2
STAGE_BYTES = 240
TRIES = 12  # at what another master can spoil
RESTART_S = 60  # how long a rig may be silent after a commit: an RP2040 may have to restart
SAFE_MODE = 4  # in `flags`
KNOCKS = 3  # tries at a unit that should be free
# No reading of a document goes through these offsets, and of the journal hardly any.
RARE_OFFSETS = [offset for offset in range(250, 1000) if offset % registers.WINDOW_BYTES]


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
    mode: int = 0
    phase: int = 0
    switches: int = 0
    relays: int = 0
    alarms: int = 0
    unacknowledged: int = 0
    alarm_bits: int = 0
    batches: int = 0
    treating: int = 0
    last_batch_s: int = 0


def connect(url: str, unit: int = 1, baud: int = 19200, parity: str = "even") -> Client:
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
                f"{self.address} is not a pilotrig, or its register map ({info.map_version}) is "
                f"newer than this version reads ({registers.MAP_VERSION}). Upgrade, or check ",
                Option("unit"),
            )
        return info

    def board(self) -> capacity.BoardFacts | None:
        """None for a rig that does not say: a virtual one, or one that runs 0.1."""
        board = capacity.BoardFacts(
            *self.inputs(*(field.name for field in fields(capacity.BoardFacts)))
        )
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
        except ValueError, TypeError:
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
        for _ in self._tries():
            tag, part = self._window(which, 0, 0)
            data, same = part, True
            while same and len(part) == registers.WINDOW_BYTES and len(data) < 0xFFFF:
                again, part = self._window(which, 0, len(data))
                data, same = data + part, again == tag
            if crc32(data) == tag and self._is_document(which, data):
                return data
        raise self._spoilt()

    def _is_document(self, which: int, data: bytes) -> bool:
        """The window does not say which document it shows, and another master may have chosen."""
        if which == registers.SETTINGS and not data:
            return self.inputs("settings_crc") == [0]
        beginnings = {registers.STATUS: b"{", registers.SETTINGS: b"format="}
        if which in beginnings:
            return data.startswith(beginnings[which])
        return not data.startswith(tuple(beginnings.values()))

    def records(self, seq: int) -> Iterator[bytes]:
        """Whole, sound records from the first one numbered `seq` or more, to the journal's end.

        The window is a stream of bytes: a record that one reply cuts off goes on in the next.
        A number is passed over only where the rig itself has none.
        """
        begun, tries = b"", self._tries()
        while True:
            tag, part = self._window(registers.JOURNAL, seq, len(begun))
            data = begun + part
            sound = tag == seq or tag == self._first_from(seq)
            while sound and len(data) >= 2 and len(data) >= (size := measure(data, 0)):
                number = number_of(data[:size])
                sound = number >= seq and number > 0 and tag in (number, None)
                if sound:
                    yield data[:size]
                    data, seq, tag, tries = data[size:], number + 1, None, self._tries()
            ended = len(part) < registers.WINDOW_BYTES
            if not sound or (data and ended) or len(data) > MAX_RECORD_BYTES:
                data = b""  # such as when the ring drops it in mid-read
                if next(tries, None) is None:
                    raise self._spoilt()
            elif ended:
                return
            begun = data

    def _first_from(self, seq: int) -> int | None:
        """The rig's own word on which record is the first from `seq` on; None if it wavers.

        Another master may move the window between our choosing and our reading. But the window
        repeats the offset that was chosen, so a rare one, drawn by lot, marks it as ours.
        """
        offsets = random.sample(RARE_OFFSETS, 2)
        tags = {self._window(registers.JOURNAL, seq, offset)[0] for offset in offsets}
        return tags.pop() if len(tags) == 1 else None

    def set_time(self, unix_time: int) -> None:
        self.write(registers.COMMANDS["time"][0], struct.pack(">I", unix_time))

    def push(self, settings: Settings) -> None:
        """Stage, commit and read back. The rig takes them whole or not at all."""
        capacity.check(self.board(), settings)
        self.check_unit_is_free(settings)
        data = document.dumps(settings)
        for offset in range(0, len(data), STAGE_BYTES):
            part = data[offset : offset + STAGE_BYTES]
            self.write(registers.STAGE, struct.pack(">H", offset) + part + bytes(len(part) % 2))
        try:
            self.write(registers.COMMIT, struct.pack(">HI", len(data), crc32(data)))
        except Failure as failure:
            # If only the reply was lost, the rig may have moved to its new unit or speed already.
            if not self._holds(settings, failure):
                raise
        else:
            if not self._holds(settings, None):
                raise Failure(f"{self.address} holds other settings than were sent; push again")

    def check_unit_is_free(self, settings: Settings) -> None:
        """Refuse settings that would move the rig to where another device answers."""
        here, there = self.address, self._address_in(settings)
        same_line = here.over_network or (here.baud, here.parity) == (there.baud, there.parity)
        if here.scheme == "usb" or (here.unit == there.unit and same_line):
            return
        identity = struct.pack(">BHH", 4, *registers.INPUTS["journal_id"][:2])
        own = self.line.ask(identity)
        self.line.move_to(there)
        try:
            taken = self.line.ask(identity, KNOCKS) != own  # some gateways pass any unit to one rig
        except (Refused, NoAnswer) as failure:
            taken = isinstance(failure, Refused)
        finally:
            self.line.move_to(here)
        if taken:
            raise BadInput(
                f"these settings would move the rig to unit {there.unit}, where another device "
                "answers, and then neither could be reached. Nothing was sent. To keep the rig "
                f"where it is, write unit = {here.unit} under [modbus] in the rig file"
            )

    def _address_in(self, settings: Settings) -> Address:
        line = settings["modbus"]
        return replace(
            self.address, unit=line["unit"], baud=int(line["baud"]), parity=line["parity"]
        )

    def _holds(self, settings: Settings, failure: Failure | None) -> bool:
        if failure and not isinstance(failure, NoAnswer):
            return self.settings() == settings
        moved = self._address_in(settings)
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
            "A gateway must follow a change of speed or parity.\n",
            silence,
        )

    def write(self, address: int, data: bytes, tries: int | None = None) -> None:
        """Write holding registers. A refusal comes with the rig's own reason, if it has one."""
        try:
            head = struct.pack(">BHHB", 16, address, len(data) // 2, len(data))
            self.line.ask(head + data, tries)
        except Refused as refusal:
            if refusal.code == ILLEGAL_ADDRESS:  # the rig's reason is then that of an earlier write
                raise
            reason = self.document(registers.REFUSAL).decode(errors="replace")
            raise Failure(f"{self.address} refused: {reason}") if reason else refusal from None

    def _window(self, which: int, argument: int, offset: int) -> tuple[int | None, bytes]:
        """The tag, and the bytes from `offset` on."""
        selection = _words(struct.pack(">HIH", which, argument, offset))
        for _ in self._tries():
            image = _bytes(self._select(selection))
            tag, its_offset, count = struct.unpack_from(">IHH", image)
            if its_offset == offset:
                return tag, image[8 : 8 + count]
        raise NoAnswer(
            f"{self.address} keeps showing other data than was asked for, as it does when a second "
            "master reads it. Nothing is lost; try again, or stop the other one"
        )

    def _tries(self) -> Iterator[int]:
        """With pauses drawn by lot between them, so that two masters fall out of step."""
        for attempt in range(TRIES):
            if attempt:
                time.sleep(random.random() * min(attempt, 4) * (self.line.port.round_trip_s or 0))
            yield attempt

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
            f"what {self.address} sends keeps changing while it is read. Nothing is lost; try again"
        )


def _words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


def _bytes(words: Sequence[int]) -> bytes:
    return struct.pack(f">{len(words)}H", *words)
