"""The ring on flash, and the bytes of its records."""

import errno

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilotrig.virtual.flash import MemoryFlash
from rigfw.base.byteops_python import crc16
from rigfw.journal import ring, segments
from rigfw.journal.decoding import Record
from rigfw.journal.records import frame, number_of, pack_fields
from rigfw.journal.ring import Journal
from tests.support.flashes import FailingFlash
from tests.support.simulated_rig import read_journal

STAMP = (1, 1_700_000_000, True)
THREE_SEGMENTS = ring.OTHER_FILES_BYTES


def add_notes(journal, count, text="n" * 100):
    for _ in range(count):
        journal.add(STAMP, pack_fields("note", [text]))
        journal.write_one()


def started(flash, notes=0, remembered=None):
    journal = Journal(flash, remembered)
    journal.add(STAMP, pack_fields("layout", ["level;value;0;L"]))
    journal.write_one()
    add_notes(journal, notes)
    return journal


def numbers(journal):
    return [number_of(record) for record in read_journal(journal)]


@given(st.lists(st.none() | st.integers(-(2**40), 2**40)), st.integers(1, 2**32), st.booleans())
def test_a_sample_reads_back_as_written(values, seq, dated):
    data = frame(seq, (3, 99, dated), pack_fields("sample", values))
    record = Record(data)
    assert (number_of(data), record.values, record.dated) == (seq, values, dated)


def test_kinds_and_fields_of_a_later_version_do_not_get_in_the_way():
    assert Record(frame(1, STAMP, pack_fields("note", ["a", "usb", 5, "b"]))).fields == {
        "text": "a",
        "source": "usb",
    }
    assert Record(frame(1, STAMP, bytes([99, 1, 2]))).kind == "kind_99"


def test_when_full_it_drops_the_oldest_and_what_is_left_begins_with_a_layout():
    journal = started(MemoryFlash(THREE_SEGMENTS), 1000)
    assert journal.first_seq() > 500
    assert numbers(journal) == list(range(journal.first_seq(), journal.next_seq))
    assert Record(read_journal(journal)[0]).fields == {"channels": "level;value;0;L"}


def test_it_makes_room_by_itself_when_something_else_has_filled_the_flash():
    class Crowded(MemoryFlash):
        def write(self, name, data):
            if len(self.files) >= 4:
                raise OSError(errno.ENOSPC)
            super().write(name, data)

    journal = started(Crowded())
    for _ in range(1000):
        journal.add(STAMP, pack_fields("note", ["n" * 100]))
        try:
            journal.write_one()
        except OSError:
            assert read_journal(journal)  # a host can still collect
            journal.write_one()
    assert numbers(journal) == list(range(journal.first_seq(), journal.next_seq))
    assert journal.next_seq > 1000


def test_a_restart_goes_on_with_the_same_identity_and_the_next_number():
    flash = MemoryFlash()
    first = started(flash, 300)
    again = started(flash, 1)
    assert (again.identity, again.next_seq) == (first.identity, first.next_seq + 1)


def test_a_wiped_rig_has_a_new_identity():
    old = started(MemoryFlash(), 3)
    new = started(MemoryFlash(), remembered=old.memory())
    assert new.identity != old.identity
    assert new.first_seq() == 1


@pytest.mark.parametrize("at", [400, 401, 402, 470])
def test_a_damaged_byte_loses_only_its_own_record(at):
    flash = MemoryFlash()
    journal = started(flash, 200)
    name = segments.file_name(1)
    flash.files[name] = flash.files[name][:at] + b"\xee" + flash.files[name][at + 1 :]
    assert len(set(range(1, journal.next_seq)) - set(numbers(journal))) == 1


def test_the_number_of_a_damaged_last_record_is_not_used_again():
    flash = MemoryFlash()
    old = started(flash, 5)
    flash.files[segments.file_name(1)] = flash.files[segments.file_name(1)][:-1]
    assert numbers(started(flash, 1, old.memory())) == [1, 2, 3, 4, 5, 7, 8]


def test_a_write_that_took_although_it_failed_is_not_doubled():
    class Doubtful(MemoryFlash):
        def append(self, name, data):
            super().append(name, data)
            raise OSError(errno.EIO)

    journal = started(Doubtful())
    with pytest.raises(OSError, match="5"):
        add_notes(journal, 1)
    journal.write_one()
    assert numbers(journal) == [1, 2]
    assert not journal.waiting


def test_records_that_found_no_room_to_wait_leave_a_gap_of_their_size():
    journal = started(FailingFlash())
    for _ in range(ring.MAX_WAITING + 7):
        journal.add(STAMP, pack_fields("note", ["n"]))
    while journal.waiting:
        journal.write_one()
    add_notes(journal, 1)
    assert journal.next_seq - 1 - len(numbers(journal)) == 7


def test_a_journal_of_a_newer_format_is_left_untouched():
    flash = MemoryFlash()
    started(flash, 3)
    name = segments.file_name(1)
    head = b"PRJ\x02" + flash.files[name][4:8]
    flash.files[name] = head + crc16(head, 0, 8).to_bytes(2, "little") + flash.files[name][10:]
    before = dict(flash.files)
    with pytest.raises(OSError, match="newer format 2; upgrade"):
        started(flash)
    assert flash.files == before


def test_a_seek_is_done_in_bounded_slices():
    journal = started(MemoryFlash())
    add_notes(journal, 600, "n")
    answers = [journal.read(590, 1) for _ in range(20)]
    assert answers[0] is None
    assert number_of(answers[-1]) == 590
