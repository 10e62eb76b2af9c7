"""The rig file, as people type it and as their editors save it."""

import pytest

from pilotrig.errors import BadInput
from pilotrig.overwriting import write_whole
from pilotrig.rigfile import rigfile, tomltext

TEXT = "# Målt i 2020, 6 °C\n" + rigfile.recipe_text("drainage-mbbr")
SETTINGS = rigfile.loads(TEXT).settings


def faults(text):
    with pytest.raises(BadInput) as error:
        rigfile.loads(text, "site.toml")
    return str(error.value)


def changed(**values):
    return rigfile.with_values(TEXT, {key.replace("__", "."): v for key, v in values.items()})


@pytest.mark.parametrize("name", rigfile.recipe_names())
def test_every_recipe_survives_being_written_out_and_pulled_onto_another(name):
    text = rigfile.recipe_text(name)
    settings = rigfile.loads(text).settings
    assert rigfile.loads(rigfile.dumps(settings)).settings == settings
    assert rigfile.with_settings(text, settings) == text
    names = rigfile.recipe_names()
    other = rigfile.with_values(
        rigfile.recipe_text(names[names.index(name) - 1]), {"schedule": None}
    )
    assert rigfile.loads(rigfile.with_settings(other, settings)).settings == settings


def test_all_faults_come_at_once_with_the_file_the_key_the_range_and_the_nearest_key():
    text = changed(cycle__batch_l=0, carbon__cod_n_raito=8, water__nitrate_mg_l=[1, 2])
    message = faults(text + "\n[plnat]\n")
    assert "site.toml has 4 faults" in message
    assert "site.toml: cycle.batch_l: '0' is not allowed; it takes 1 to 60000 L" in message
    assert "carbon.cod_n_raito: there is no such setting. Did you mean cod_n_ratio?" in message
    assert "water.nitrate_mg_l: give one value" in message
    assert "plnat: there is no such section" in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_editors_way_of_saving_gives_the_same_settings(tmp_path, encoding, line_end):
    file = tmp_path / "rig.toml"
    file.write_bytes(TEXT.replace("\n", line_end).encode(encoding, "replace"))
    assert rigfile.load(file).settings == SETTINGS


def test_a_name_in_an_unknown_code_page_is_not_guessed(tmp_path):
    file = tmp_path / "rig.toml"
    file.write_bytes(changed(rig__name="Åby").encode("cp1252", "replace"))
    with pytest.raises(BadInput, match=r"rig.name: .*save the file as UTF-8"):
        rigfile.load(file)


@pytest.mark.parametrize(
    "line, cure",
    [
        ("nitrate_mg_l = 30,7", "decimal point"),
        ('nitrate_mg_l = "30,7"', "decimal point"),
        ("nitrate_mg_l = 30.7 mg/L", "no unit"),
        ("nitrate_mg_l = “30”", "straight quotes"),
        ("nitrate_mg_l = high", "quotes"),
        ("nitrate_mg_l =", "give a value"),
        ("nitrate_mg_l = 1\nnitrate_mg_l = 2", "twice"),
        ("nitrate_mg_l = 30.777", "steps of 0.01"),
        ("nitrate_mg_l = nan", "not allowed"),
        ("nitrate_mg_l = 1e999999", "not allowed"),
        ("nitrate_mg_l = true", "not allowed"),
        ("[modbus]\nremote_writes = 'none'", "set modbus.remote_writes"),
        ("[timer]\non_min = 5", "[timer.NAME]"),
        ("[[cycle]]", "single brackets"),
    ],
)
def test_a_slip_gets_its_cure(line, cure):
    assert cure in faults(f"format = 1\n[water]\n{line}\n")


def test_every_line_that_is_not_toml_is_named():
    message = faults("[water]\nnitrate_mg_l = 30,7\n[rig]\nname = north\n")
    assert "site.toml: line 2" in message and "site.toml: line 4" in message


@pytest.mark.parametrize("typed, held", [("0.29", 29), ("8.2", 820), ("1e2", 10000), ("1_0", 1000)])
def test_decimals_arrive_as_typed(typed, held):
    described = rigfile.loads(f"[water]\nnitrate_mg_l = {typed}")
    assert described.settings["water"]["nitrate_mg_l"] == held


def test_an_empty_file_cannot_wipe_a_rig():
    assert "no settings" in faults("format = 1\n# to do\n")


def test_a_newer_format_is_refused_before_anything_else_is_judged():
    assert faults("format = 2\n[warp]\n").endswith("(1); upgrade pilotrig")


def test_the_schedule_builds_up_in_day_order_and_is_checked():
    later = '[[schedule]]\nday = 9\n"cycle.batch_l" = 900\n'
    text = f"{TEXT}\n{later}[[schedule]]\nday = 2\ntimer.mixing.on_min = 3\n"
    steps = [
        (day, settings["cycle"]["batch_l"], settings["timer.mixing"]["on_min"])
        for day, settings in rigfile.loads(text).schedule
    ]
    assert steps == [(2, 1000, 30), (9, 900, 30)]
    assert "schedule 1: cycle.batch_l" in faults(text.replace('" = 900', '" = 0'))


def test_pulling_changes_only_the_lines_that_differ(tmp_path):
    file = tmp_path / "rig.toml"
    text = TEXT + "\n[[schedule]]  # a trial\nday = 3\ncycle.batch_l = 500\n"
    before = text.replace("\n", "\r\n").encode("cp1252", "replace")
    file.write_bytes(before)
    on_rig = rigfile.loads(changed(cycle__batch_l=1200)).settings
    on_rig["modbus"]["remote_writes"] = "none"
    write_whole(file, rigfile.with_settings(tomltext.read(file), on_rig))
    assert file.read_bytes() == before.replace(b"batch_l = 1000", b"batch_l = 1200")


def test_a_spreadsheet_is_not_taken_for_a_rig_file(tmp_path):
    (tmp_path / "lab.xlsx").write_bytes(b"PK\x03\x04\x14\0\0\0\x08")
    with pytest.raises(BadInput, match="not a rig file"):
        rigfile.load(tmp_path / "lab.xlsx")
