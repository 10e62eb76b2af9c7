"""Mistakes in [sensor] and [module] lines are caught before they reach a rig."""

import pytest

from pilotrig.errors import BadInput
from pilotrig.rigfile import rigfile
from rigfw.settings.sensing import completed
from tests.firmware.field.yard import settings_of

PH = 'measures = "ph", source = "y532"'
BY_HAND = 'measures = "other", source = "modbus", address = 1'
WARM = 'measures = "temperature", source = "ds18b20"'
LOOP = 'measures = "level", source = "4-20ma", analog = 1'


def refusal(text):
    with pytest.raises(BadInput) as caught:
        rigfile.loads(text)
    return str(caught.value)


def test_one_short_line_has_a_unit_and_a_range():
    text = '[sensor]\ndo1 = { measures = "oxygen", source = "y504", address = 1 }'
    whole = completed(settings_of(text)["sensor.do1"])
    assert (whole["unit"], whole["min"], whole["max"]) == ("mg/L", -1000, 25_000)


@pytest.mark.parametrize(
    ("sensors", "key", "words"),
    [
        (['measures = "ph"'], "a.source", "is missing"),
        ([PH], "a.address", "needs it"),
        ([PH + ", address = 1, register = 5"], "a.register", "no use for it"),
        (['measures = "oxygen", source = "y532", address = 1'], "a.measures", "gives ph"),
        ([WARM + ', unit = "F"'], "a.unit", "always in °C"),
        ([WARM + ", min = 90"], "a.min", "less than max"),
        ([WARM + ', at = "Tank 1"'], "a.at", "one word"),
        ([WARM + ', serial = "28-ff"'], "a.serial", "16 hex digits"),
        ([WARM + ", max_age_s = 5"], "a.max_age_s", "more than 10"),
        ([WARM, WARM], "b.serial", "its own serial"),
        ([LOOP], "a.at_20ma", "must differ"),
        ([BY_HAND + ", scale = 0"], "a.scale", "must not be 0"),
        ([BY_HAND + ", register = 65535"], "a.register", "takes two"),
        ([BY_HAND + ", status_register = 4"], "a.status_mask", "needs it"),
        ([BY_HAND + ", trigger_value = 1"], "a.wait_s", "needs it"),
        (['measures = "no3_n", source = "econ", address = 1'], "a.every_s", "60 or more"),
        (2 * [PH + ", address = 1"], "b.address", "sensor a has it"),
        (
            [PH + ", address = 1", 'measures = "oxygen", source = "y504", address = 1'],
            "b.address",
            "sensor a has it",
        ),
    ],
)
def test_a_wrong_sensor_is_refused(sensors, key, words):
    lines = [f"{name} = {{ {keys} }}" for name, keys in zip("ab", sensors, strict=False)]
    message = refusal("format = 1\n[sensor]\n" + "\n".join(lines))
    assert any(f"sensor.{key}" in line and words in line for line in message.split("\n")), message


def test_a_slow_transmitter_may_not_stand_in_for_a_float():
    text = f"""format = 1
        sensor.level = {{ {LOOP}, at_20ma = 20000 }}
        switch.high = {{ sensor = "level", threshold = 15000 }}"""
    assert "stands in for the high float" in refusal(text)


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("influent", "works against a float"),
        ("effluent", "works against a float"),
        ("carbon", "daily cap"),
        ("alarm", "must ring"),
    ],
)
def test_what_must_stop_on_time_may_not_hang_on_the_bus(output, words):
    text = rigfile.recipe_text("drainage-mbbr") + "\n[module.far]\naddress = 20\n"
    text = text.replace(f"\n{output:<8} = {{ relay", f'\n{output} = {{ module = "far", relay')
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("module.b.address = 21", "no output is on it"),
        ('module.b.address = 20\noutput.y = { module = "b", relay = 1 }', "module.a has it"),
        (f"sensor.ph = {{ {PH}, address = 20 }}", "sensor.ph has it"),
        ('output.y = { module = "a", relay = 1 }', "output mixer has it"),
        ('module.a.stops = "mixr"', "Did you mean mixer?"),
        ('module.a.stops = "alarm"', "must ring"),
        ("module.a.zero = 10000", "more than zero"),
    ],
)
def test_a_wrong_module_is_refused(lines, words):
    sound = 'format = 1\nmodule.a.address = 20\noutput.mixer = { module = "a", relay = 1 }\n'
    assert words in refusal(sound + lines)
