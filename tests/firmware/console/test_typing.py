"""The console takes what people type, and whatever else comes down the cable."""

import random
import unicodedata

import pytest

from rigfw.console import terminal
from tests.support.simulated_rig import MINUTE, SECOND, SimulatedRig, recipe

UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
HOME, END, DELETE = "\x1b[H", "\x1b[4~", "\x1b[3~"


def notes(bench):
    return [record.fields["text"] for record in bench.records("note")]


@pytest.mark.parametrize("ending", ["\r", "\n", "\r\n", "\r\0"])
def test_any_line_ending_gives_one_answer_and_one_prompt(bench, ending):
    said = "".join(bench.type(key) for key in "MoDe" + ending)
    assert said == "MoDe\r\nMode auto: the rig runs by itself.\r\ndrainage-mbbr> "


def test_the_first_enter_says_what_this_is(bench):
    assert "Type status, or help" in bench.type("\r")
    assert bench.type("\r") == "\r\ndrainage-mbbr> "


def test_mistakes_are_rubbed_out(bench):
    bench.type("rubbish\x15\x7f\x08note pumxx\x7f\x08pé\x7f cleaned\x1b[5~\x1b[1;5D\x1bOP\r")
    assert notes(bench) == ["pump cleaned"]


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_danish_note_is_stored_and_shown_whole(bench, encoding):
    bench.type("Note Rør på 5 °C\r".encode(encoding))
    assert notes(bench) == ["Rør på 5 °C"]
    assert "note: Rør på 5 C" in bench.type("log note\r")


def on_screen(echo):
    """The row that a terminal shows after this."""
    row, column = [], 0
    for letter in echo:
        if letter == "\b":
            column -= 1
        else:
            row[column : column + 1] = letter
            column += 1
    return "".join(row).rstrip()


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        (f"note 185{LEFT},", "note 18,5"),
        (f"note 1885{LEFT}{LEFT}{DELETE}", "note 185"),
        (f"note 1985{LEFT}{LEFT}\x7f{RIGHT}.", "note 18.5"),
        (f"ote blå{HOME}n{END}bær", "note blåbær"),
        (f"xnote øl\x01{LEFT}{DELETE}\x05{RIGHT}{DELETE}\x1bOD\x7få", "note ål"),
        (f"rubbish{LEFT}{LEFT}\x15note ok", "note ok"),
    ],
)
def test_an_edited_line_is_taken_as_the_screen_shows_it(bench, keys, line):
    echo = "".join(bench.type(bytes([key])) for key in keys.encode())
    bench.type("\r")
    assert on_screen(echo) == line
    assert notes(bench) == [line.removeprefix("note ")]


def test_arrows_bring_back_earlier_lines(bench):
    bench.type("note one\rnote two\r")
    bench.type(f"half{UP}{UP}{UP}{DOWN} again\r")
    bench.type(f"{UP}{DOWN}note three\r")
    assert notes(bench) == ["one", "two", "two again", "three"]


def test_pasted_lines_run_in_order(bench):
    bench.type("".join(f"note line {n}\r\n" for n in range(40)))
    assert notes(bench) == [f"line {n}" for n in range(40)]


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("stauts", "Did you mean status?"),
        ("calibarte carbon", "Did you mean calibrate?"),
        ("xyzzy", "help lists them"),
        ("why blowr", "Did you mean blower?"),
        ("mode atuo", "Did you mean auto?"),
        ("set bach_l 900", "Did you mean batch_l?"),
        ("set cylce.batch_l 900", "Did you mean cycle?"),
        ("log 3 alrm", "Did you mean alarm?"),
        ("run blower", "write it as: run OUTPUT SECONDS"),
        ("restart later", "write it as: restart"),
    ],
)
def test_a_typo_gets_a_suggestion_and_does_nothing(bench, typed, answer):
    before = len(bench.records())
    assert answer in bench.type(typed + "\r")
    assert len(bench.records()) == before


def test_a_line_that_is_too_long_is_refused_whole(bench):
    assert "too long" in bench.type("mode off" + " " * 5000 + "\r")
    assert "Mode auto" in bench.type("mode\r")


def test_ctrl_c_drops_the_line_and_the_pump_runs_on(bench):
    bench.type("mode off")
    assert bench.type("\x03").startswith("^C\r\n")
    assert "Mode auto" in bench.type("\rmode\r")
    assert bench.on("influent")


def test_binary_noise_changes_nothing(bench):
    settings, records = bench.rig.settings, len(bench.records())
    said = bench.type(random.Random(4).randbytes(20_000))
    assert {letter for letter in said if unicodedata.category(letter) == "Cc"} <= set("\r\n\b")
    assert "Mode auto" in bench.type("\x03mode\r")
    assert (bench.rig.settings, len(bench.records())) == (settings, records)
    assert bench.on("influent") and not bench.alarms()


def test_a_port_that_takes_a_byte_at_a_time_loses_nothing(bench):
    whole, usb = bench.type("help\r"), bench.board.usb
    write = usb.write
    usb.write = lambda data, count: write(data, 1)
    assert bench.type("help\r") == whole


def test_a_cable_pulled_in_mid_answer_does_no_harm(bench):
    usb = bench.board.usb
    write, offered = usb.write, []
    usb.write = lambda data, count: offered.append(count)
    usb.incoming += b"help\rwatch\r"
    bench.run_until(lambda: bench.controller.supply.batches == 1)
    assert max(offered) < 200
    usb.write = write
    assert "Mode auto" in bench.type("mode\r")


def test_an_idle_console_forgets_a_half_line(bench):
    bench.type("status\rlog\rget cycle\rmode of")
    bench.run(terminal.IDLE_TIMEOUT_S * SECOND + MINUTE)
    assert "no command f" in bench.type("f\r")
    assert "filling" in bench.type("status\r")


def test_a_command_that_fails_is_journaled_and_control_goes_on(bench, monkeypatch):
    monkeypatch.setattr(bench.orders, "note", lambda text: 1 // 0)
    assert "control goes on" in bench.type("note x\r")
    assert "ZeroDivisionError" in bench.type("log error\r")
    assert bench.on("influent") and bench.alarms() == {"service_failed"}


def test_the_prompt_shows_what_nobody_should_drive_away_from():
    bench = SimulatedRig(recipe(rig__name="Å-field"))
    bench.plant.inject("stop:cut")
    bench.run(SECOND)
    assert bench.type("mode manual\r").endswith("\nÅ-field [manual, 1 alarm]> ")
