"""Inflow series, for `simulate` and `design`."""

import pytest

from pilotrig.errors import BadInput
from pilotrig.importing.inflow import read_inflow
from pilotrig.importing.options import ReadOptions
from tests.support.sheets import write
from tests.support.tools import need_shared

HEAD = "time,flow_m3_d,no3_n_mg_l,temp_c\n"
ROWS = ["2020-11-13,10,30,9\n", "2020-11-14,20,40,8\n", "2020-11-16,5,20,7.5\n"]
PLAIN = HEAD + "".join(ROWS)


def inflow(folder, content, **flags):
    return read_inflow(write(folder, content), ReadOptions(**flags))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        HEAD + "".join(reversed(ROWS)),
        PLAIN + ROWS[1],
        PLAIN.replace(",", ";").replace(".", ",").encode("utf-16"),
        "Date,Inflow,NO3-N in,Temp,NO3-N out,Nitrite\n,L/d,mg/L,°C,mg/L,mg/L\n"
        "11/13/2020,10000,30,9,3,?\n11/14/2020,20000,40,8,4,lost\n11/16/2020,5000,20,7.5,2,1\n",
    ],
    ids=["plain", "newest first", "a row twice", "resaved", "a lab sheet"],
)
def test_each_row_holds_until_the_next_and_the_last_as_long_again(tmp_path, content):
    series = inflow(tmp_path, content)
    assert series.spans_d() == [1, 2, 2]
    assert (series.volume_m3, series.nitrogen_kg) == (60, pytest.approx(2.1))
    assert series.temp_c == [9, 8, 7.5]


def test_weekly_nitrate_holds_between_daily_flows_and_that_is_said(tmp_path):
    series = inflow(tmp_path, PLAIN.replace(",40,", ",,"))
    assert series.no3_n_mg_l == [30, 30, 20]
    assert any("1 row has no nitrate" in note for note in series.notes)


def test_a_range_may_begin_inside_a_row(tmp_path):
    series = inflow(tmp_path, PLAIN, first="2020-11-15", last="2020-11-16")
    assert (series.flow_m3_d, series.days) == ([20, 5], 2)


def test_a_depth_of_drainage_becomes_a_flow(tmp_path):
    sheet = "year\tmonth\tday\tq\tc\n2020\t1\t1\t2\t9\n2020\t1\t2\t0.5\t9\n"
    series = inflow(tmp_path, sheet, column=["q=flow mm/d", "c=no3_n"], area_ha=3)
    assert (series.flow_m3_d, series.temp_c) == ([60, 15], None)


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (PLAIN.replace(",20,40", ",-20,40"), {}, "line 3: flow cannot be -20"),
        (PLAIN.replace(",9\n", ",58\n"), {}, "temperature cannot be 58"),
        (PLAIN + "2020-11-14,21,40,8\n", {}, "line 5: a second flow"),
        (PLAIN.replace("flow_m3_d", "q"), {}, '--column "HEADER=flow m3/d"'),
        (PLAIN.replace("no3_n_mg_l", "nitrate"), {}, "--nitrate-as"),
        (HEAD + ROWS[0], {}, "one row"),
        (PLAIN, {"first": "2021-01-01"}, "it covers 2020-11-13"),
    ],
)
def test_a_series_that_cannot_be_right_is_refused(tmp_path, content, flags, cause):
    with pytest.raises(BadInput) as refusal:
        inflow(tmp_path, content, **flags)
    assert cause in str(refusal.value)


def test_a_water_year_in_indiana():
    options = ReadOptions(
        column=["dflw=flow mm/d", "no3c=no3_n"], area_ha=1.43, first="2013-10-01", last="2014-09-30"
    )
    series = read_inflow(need_shared("data/dpac_in_input.txt"), options)
    assert (series.days, round(series.volume_m3)) == (365, 5269)
    assert (round(series.nitrogen_kg, 1), round(max(series.flow_m3_d))) == (59.8, 163)
