"""The table of settings and its validation."""

import pytest

from pilotrig.rigfile import rigfile
from rigfw.modbus import registers, tuning
from rigfw.settings import document
from rigfw.settings.check import SettingsError, validate
from rigfw.settings.kinds import KINDS
from rigfw.settings.sections import kind_of
from rigfw.settings.table import Number
from tests.support.simulated_rig import recipe

DRAINAGE = rigfile.loads(recipe()).settings


def faults(texts, base=DRAINAGE):
    with pytest.raises(SettingsError) as caught:
        validate(texts, base)
    return dict(caught.value.faults)


@pytest.mark.parametrize(
    ("text", "value"), [("30.7", 3070), ("30.700", 3070), (".5", 50), ("7.", 700)]
)
def test_decimals_are_read_exactly(text, value):
    assert validate({"water": {"nitrate_mg_l": text}}, DRAINAGE)["water"]["nitrate_mg_l"] == value


@pytest.mark.parametrize("text", ["", "-", ".", "nan", "1e2", "1.2.3", "-1", "501", "3²", "1.234"])
def test_a_bad_number_is_told_the_range(text):
    assert "0 to 500 mg N/L" in faults({"water": {"nitrate_mg_l": text}})["water.nitrate_mg_l"]


def test_all_faults_come_at_once_with_the_nearest_right_word():
    found = faults(
        {
            "cycle": {"bacth_l": "900", "retries": "99"},
            "carbn": {},
            "timer.mixing": {"output": "blowr"},
            "phosphorus": {"pump_ml_min": "2"},
        }
    )
    assert "Did you mean batch_l?" in found["cycle.bacth_l"]
    assert "0 to 10" in found["cycle.retries"]
    assert "Did you mean carbon?" in found["carbn"]
    assert "Did you mean blower?" in found["timer.mixing.output"]
    assert "is missing" in found["phosphorus.daily_cap_l"]


@pytest.mark.parametrize("output", ["influent", "carbon", "alarm"])
def test_no_timer_may_take_an_output_that_has_an_owner(output):
    assert "already" in " ".join(faults({"timer.mixing": {"output": output}}).values())


def test_a_carbon_pump_cannot_be_had_without_its_daily_cap():
    bare = {key: values for key, values in DRAINAGE.items() if key != "carbon"}
    assert "daily cap" in faults({}, bare)["output.carbon"]


def test_settings_of_a_newer_format_are_refused():
    with pytest.raises(SettingsError, match="upgrade"):
        document.loads(b"format=2\n")


@pytest.mark.parametrize("name", rigfile.recipe_names())
def test_a_recipe_survives_the_trip_to_the_rig(name):
    settings = rigfile.loads(rigfile.recipe_text(name)).settings
    assert document.loads(document.dumps(settings)) == settings


def test_every_default_is_allowed():
    for kind in KINDS:
        for setting in kind_of(kind).settings:
            if setting.default is not None:
                assert setting.parse(setting.show(setting.default)) == setting.default


def test_tuned_settings_fit_their_registers_and_never_share_one():
    fullest = {
        f"{kind}.n{n:02}" if kind_of(kind).most else kind: {}
        for kind in KINDS
        for n in range(kind_of(kind).most or 1)
    }
    tuned = list(tuning.tuned(fullest))
    addresses = [address for address, _, _ in tuned]
    assert len(set(addresses)) == len(addresses)
    assert min(addresses) >= 20
    assert max(addresses) < registers.HOLDING_COUNT
    for _, _, setting in tuned:
        if isinstance(setting, Number):
            assert setting.low >= -0x8000
            assert setting.high <= (0x7FFF if setting.low < 0 else 0xFFFF)
