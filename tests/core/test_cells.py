import contextlib
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.spreadsheets.dates import read_moment, read_time
from core.spreadsheets.durations import read_duration
from core.spreadsheets.names import fill_down
from core.spreadsheets.numbers import decimal_mark_of, read_number
from core.spreadsheets.problems import CellError


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1 250,50 €", ",", 1250.5), ("1\u202f004,00", ",", 1004), ("$1,200.00", ".", 1200), ("1,200", ".", 1200),
        ("1,200", ",", 1.2), ("1.200,5", ".", 1200.5), ("(80)", ".", -80), ("80-", ".", -80),
        ("200 000 FCFA", ",", 2e5), ("0,125", ".", 0.125), ("1e3", ".", 1000),
    ],
)  # fmt: skip
def test_numbers(text, mark, value):
    assert read_number(text, mark) == value


@pytest.mark.parametrize("text", ["3.4.5", "12 5", "abc", "inf", "1e99", "-", "1,2,3"])
def test_not_numbers(text):
    with pytest.raises(CellError):
        read_number(text)


def test_the_decimal_mark_is_settled_by_the_telling_cells():
    assert [decimal_mark_of(cells) for cells in (["1,200", "3,5"], ["1,200", "3.5"], ["1,200"])] == [
        ",",
        ".",
        None,
    ]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("1:30", 1.5), ("40:00:00", 40), ("1h30", 1.5), ("1 h 30 min", 1.5), ("90 min", 1.5), ("2 heures 15 min", 2.25),
        ("0 days 00:30:00.000", 0.5), ("1,5 j", 36), (timedelta(days=1, hours=2), 26), (time(0, 45), 0.75),
        (datetime(1900, 1, 1, 2), 26),
    ],
)  # fmt: skip
def test_durations_with_their_own_unit(cell, hours):
    duration = read_duration(cell, ",")
    assert (duration.amount, duration.has_unit) == (hours, True)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-02-03", "03/02/2024", "3.2.24", "3 févr. 2024", "3-Feb-24", "February 3rd, 2024", "sam. 3 février 2024",
        "20240203", "45325", 45325.0, date(2024, 2, 3),
    ],
)  # fmt: skip
def test_dates(cell):
    moment = read_moment(cell, "dmy")
    assert (moment.value, moment.date_only) == (datetime(2024, 2, 3), True)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-02-03T20:30:00",
        "2/3/24 8:30 PM",
        "02/03/2024 à 20h30",
        "45325,8541667",
        "Feb 3, 2024, 8:30 p.m.",
    ],
)
def test_dates_with_times(cell):
    assert read_moment(cell, "mdy").value == datetime(2024, 2, 3, 20, 30)


@pytest.mark.parametrize(
    "cell", ["31/02/2024", "2024-13-01", "3 jui 2024", "01/02/0024", "2024-01-01 25:00", "12"]
)
def test_not_dates(cell):
    with pytest.raises(CellError):
        read_moment(cell)


def test_times_of_day():
    hours = [
        read_time(text).total_seconds() / 3600 for text in ("24:00", "12:00 AM", "12:30 PM", "08h30", "0.25")
    ]
    assert hours == [24, 0, 12.5, 8.5, 6]


@settings(max_examples=400)
@given(st.text() | st.text("0123456789:/-+., hjmin", max_size=24))
def test_any_text_is_read_or_refused_with_a_reason(text):
    for parse in (read_number, read_duration, read_moment, read_time):
        with contextlib.suppress(CellError):
            assert parse(text) is not None


def test_blanks_fill_down_only_if_no_label_recurs():
    assert fill_down(["A", "", "B", ""]) == ["A", "A", "B", "B"]
    assert fill_down(["A", "", "a"]) == ["A", "", "a"]
    assert fill_down(["", "A", ""]) == ["", "A", ""]
