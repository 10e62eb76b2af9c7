"""Tables in web pages, and in text whose columns only spaces separate."""

import pytest

from pilotrig.errors import BadInput
from tests.support.sheets import read, results

DAY = "2023-11-17"


def page(*rows, head="<tr><th>Date<th>COD"):
    return f"<html><body><table>{head}{''.join(f'<tr>{row}' for row in rows)}</table></html>"


def test_merged_cells_move_no_value_into_another_column(tmp_path):
    head = "<tr><th rowspan=2>Date<th colspan=2>Inlet<th>Outlet<tr><th>pH<th>COD<br>mg/L<th>COD"
    text = page(f"<td>{DAY}<td rowspan=2>7<td>90<td>40", "<td>2023-11-18<td>80<td>30", head=head)
    assert results(tmp_path, text) == [
        (DAY, "effluent", "cod", 40),
        (DAY, "influent", "cod", 90),
        (DAY, "influent", "ph", 7),
        ("2023-11-18", "effluent", "cod", 30),
        ("2023-11-18", "influent", "cod", 80),
    ]


def test_the_text_between_a_pages_tables_counts(tmp_path):
    table = "<table><tr><td>Time<td>COD<tr><td>2023-11-17 10:00<td>{}</table>"
    text = f"<html><p>Time zone: UTC+1</p>{table.format('&lt;5')}"
    text += f"<h2>Quality control</h2>{table.replace('Time', 'Date').format(50)}</html>"
    assert results(tmp_path, text) == [(f"{DAY} 09:00", "", "cod", "<5")]


@pytest.mark.parametrize("cell", ["12<sup>1</sup>", "12<br>345", "<p>12</p><p>345</p>"])
def test_markup_never_joins_two_numbers(tmp_path, cell):
    with pytest.raises(BadInput, match="is no number"):
        read(tmp_path, page(f"<td>{DAY}<td>{cell}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!doctype html><html><p>Please sign in</p></html>", "a web page with no table"),
        (page(f"<td>{DAY}<td>125")[:-16], "ends in the middle of a row"),
        ('<?xml version="1.0"?><Workbook><Table/></Workbook>', "it is XML"),
    ],
)
def test_what_is_no_whole_table_is_refused(tmp_path, text, cause):
    with pytest.raises(BadInput, match=cause):
        read(tmp_path, text)


ALIGNED = f"""Ditch at the north field, all of November
Date        pH   COD       NO3-N
{DAY}  7,1            12,5
2023-11-18       45        <0,5
"""


def test_an_empty_place_among_aligned_values_moves_none_of_them(tmp_path):
    assert results(tmp_path, ALIGNED) == [
        (DAY, "", "no3_n", 12.5),
        (DAY, "", "ph", 7.1),
        ("2023-11-18", "", "cod", 45),
        ("2023-11-18", "", "no3_n", "<0.5"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"Date COD pH\n{DAY} 5 7.25\n2023-11-18 120 7\n",
        f"Date        Inlet COD  Outlet COD\n{DAY}         90          40\n",
    ],
)
def test_values_that_do_not_each_stand_below_one_word_are_refused(tmp_path, text):
    with pytest.raises(BadInput, match=r"line 2: only spaces separate.*save it as CSV"):
        read(tmp_path, text)
