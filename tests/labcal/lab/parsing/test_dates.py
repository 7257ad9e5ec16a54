from datetime import date

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from labcal.lab.parsing.dates import AmbiguousDate, DateError, find_order, parse_date, split_clock


@pytest.mark.parametrize(
    "typed",
    ["2026-03-25", "2026/3/25", "25.03.2026", "3/25/2026", "25-Mar-26", "March 25th, 2026", "25. März 2026",
     "Wed, 25 Mar 2026", "20260325", "25/03/2569", "๒๕/๐๓/๒๕๖๙", "25 มี.ค. 69", "25 มีนาคม พ.ศ. 2569",

     "25/3/69", "2026년 3월 25일", "2026. 3. 25.", "ngày 25 tháng 3 năm 2026", "2026-03-25T23:30:00+07:00",
     "46106", "3/25/2026 1:05 PM", "２０２６／０３／２５"],
)  # fmt: skip
def test_spellings_of_one_day(typed):
    assert parse_date(typed) == date(2026, 3, 25)


def test_a_buddhist_leap_day_follows_the_common_year():
    assert parse_date("29/02/2567") == date(2024, 2, 29)


@pytest.mark.parametrize(
    "typed", ["", "soon", "2026-02-30", "31/31/2026", "March 2026", "1/2", "1/2/3", "12"]
)
def test_what_is_no_date_is_refused(typed):
    with pytest.raises(DateError, match="not a date"):
        parse_date(typed)


def test_day_and_month_are_never_guessed():
    with pytest.raises(AmbiguousDate, match="2024-02-01 or 2024-01-02"):
        parse_date("01/02/2024")
    assert parse_date("01/02/2024", order="mdy") == date(2024, 1, 2)
    assert parse_date("02/02/2024") == date(2024, 2, 2)
    assert find_order(["01/02/2024", "13/02/2024", "2024-05-06", ""]) == "dmy"
    assert find_order(["01/02/2024"]) is find_order(["13/02/2024", "02/13/2024"]) is None


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("12:00:01 AM", 1),
        ("12:30 pm", 45000),
        ("오후 1:00:00", 46800),
        ("0:00:01:250", 1.25),
        ("25:00", 90000),
    ],
)
def test_times_of_day(text, seconds):
    assert split_clock(text) == ("", seconds)


@seed(17025)
@settings(database=None, deadline=None)
@given(
    st.dates(date(1990, 1, 1), date(2049, 1, 1)),
    st.sampled_from(["%d/%m/%Y", "%m-%d-%y", "%d %b %Y", "%y.%m.%d"]),
)
def test_a_date_is_right_or_asked_about(day, pattern):
    try:
        assert parse_date(day.strftime(pattern)) == day
    except AmbiguousDate as error:
        assert day in error.candidates
