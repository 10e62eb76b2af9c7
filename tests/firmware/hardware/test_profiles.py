import pytest

from rigfw.hardware.boards import MODELS, boot_record, wiring
from rigfw.settings.check import SettingsError, validate

PROBE = {"measures": "oxygen", "source": "y504", "address": "1"}
METER = {"measures": "flow", "source": "pulse", "input": "1", "pulses_per_l": "1"}
LOOP = {"measures": "level", "source": "4-20ma", "analog": "1", "at_20ma": "1000"}
WATER = {"measures": "temperature", "source": "ds18b20"}
IONO = {"board": {"model": "iono-rp"}}


def checked(**sections):
    return validate({name.replace("__", "."): values for name, values in sections.items()})


@pytest.mark.parametrize("model", MODELS)
def test_every_profile_carries_a_drainage_rigs_pumps_and_floats(model):
    outputs = {f"output__o{n}": {"relay": str(n)} for n in range(1, 5)}
    switches = {f"switch__s{n}": {"input": str(n)} for n in range(1, 6)}
    record = boot_record(checked(board={"model": model}, **outputs, **switches))
    assert len(record["off"]) >= 4


@pytest.mark.parametrize(
    ("sections", "complaint"),
    [
        ({"output__a": {"relay": "9"}}, "no relay 9, only 8"),
        ({"output__a": {"relay": "2"}, "output__b": {"relay": "2"}}, "output.a.relay has relay 2"),
        ({"switch__a": {"input": "1"}, "sensor__m": METER}, "has input 1 already"),
        ({"switch__a": {"input": "7"}, "sensor__l": LOOP}, "has GPIO 26 already"),
        ({"board": {"model": "iono-rp"}, "sensor__o": PROBE}, "set board.probe_pins"),
        (
            IONO | {"switch__a": {"input": "6"}, "sensor__t": WATER},
            "a.input has its screw terminal",
        ),
        ({"board": {"clock_pins": "20 21"}}, "relay_pins has GPIO 20"),  # a Pico-RTC-DS3231
        ({"modbus": {"stop_bits": "2"}}, "must be 1, unless parity is none"),
        ({"modbus": {"probe_stop_bits": "2", "probe_parity": "odd"}}, "unless probe_parity"),
        ({"board": {"relay_pins": "21 0"}}, "has GPIO 0 already"),
        ({"board": {"relay_pins": "21 21"}}, "each once"),
        ({"board": {"relay_pins": "GP21"}}, "GPIO numbers 0 to 29"),
        ({"board": {"analog_in_pins": "5"}}, "GPIO numbers 26 to 29"),
        ({"board": {"analog_out_pins": "12 28"}}, "share one PWM"),
        ({"board": {"bus_pins": "1 0"}}, "TX and RX of a UART"),
        ({"board": {"bus_pins": "8 9"}}, "TX and RX of a UART that is free"),
    ],
)
def test_wiring_that_cannot_work_is_refused(sections, complaint):
    with pytest.raises(SettingsError, match=complaint):
        checked(**sections)


def test_an_output_on_a_module_takes_no_terminal_of_the_board():
    remote = {"relay": "1", "module": "far"}
    settings = checked(module__far={"address": "9"}, output__a={"relay": "1"}, output__b=remote)
    assert settings["output.b"]["relay"] == 1


def test_overrides_are_laid_over_the_profile():
    board = wiring(checked(board={"relay_pins": "6, 13", "clock_pins": "None"})["board"])
    assert (board["relay_pins"], board["clock_pins"], board["bus_pins"]) == ((6, 13), (), (0, 1))


@pytest.mark.parametrize(
    ("model", "contact", "expected"),
    [
        ("pico-relay-b", "nc", [7, 1, 1]),
        ("pico-relay-b", "no", [7, 1, 0]),
        ("iono-rp", "nc", [26, None, 0]),
    ],
)
def test_main_is_told_what_a_pressed_stop_switch_looks_like(model, contact, expected):
    settings = checked(board={"model": model}, switch__stop={"input": "1", "contact": contact})
    assert boot_record(settings)["stop"] == expected
