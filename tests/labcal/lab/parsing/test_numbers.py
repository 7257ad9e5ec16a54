from decimal import Decimal

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from labcal.lab.parsing.numbers import (
    AmbiguousNumber,
    NumberError,
    find_decimal_mark,
    number_text,
    parse_number,
)
from labcal.lab.parsing.units import UnitError, canonical_unit, convert


@pytest.mark.parametrize(
    ("typed", "digits"),
    [
        ("300.90", "300.90"),
        ("20,15", "20.15"),
        ("−0.05", "-0.05"),
        ("- 0,050", "-0.050"),
        ("+2.015E+01", "20.15"),
        ("2,015e1", "20.15"),
        ("1E-7", "0.0000001"),
        ("20.15 °C", "20.15"),
        ("20.15℃", "20.15"),
        ("20,15\u00a0deg C", "20.15"),
        ("๒๐.๑๕", "20.15"),
        ("－２０．１５", "-20.15"),
        (".5", "0.5"),
        ("20.", "20"),
        ("20.153", "20.153"),
        ("1,064.18", "1064.18"),
        ("1.064,18", "1064.18"),
        ("1\u202f064,18", "1064.18"),
        ("1'064.18", "1064.18"),
        ("1064,180", "1064.180"),
        ("25.543 210 1", "25.5432101"),
        ("25.543 210", "25.543210"),
        ("\u200e20.1\r\n", "20.1"),
    ],
)
def test_a_number_keeps_the_digits_that_were_typed(typed, digits):
    assert number_text(parse_number(typed, unit="°C")) == digits


@pytest.mark.parametrize(
    "typed",
    ["", "-", "NaN", "inf", "1_000", "20..1", "1.2.3", "20 15", "20.1 20.2", "1,2,3", "10²", "2O.1", "1e999",
     "--1", "20-", "1/2", "9" * 65, "20.1 C C", "0x10"],
)  # fmt: skip
def test_what_is_not_one_number_is_refused(typed):
    with pytest.raises(NumberError):
        parse_number(typed, unit="°C")


def test_a_comma_before_three_digits_is_asked_about():
    with pytest.raises(AmbiguousNumber) as raised:
        parse_number("-1,234")
    assert raised.value.candidates == (Decimal("-1.234"), Decimal(-1234))
    assert parse_number("1,234", decimal_mark=",") == Decimal("1.234")
    assert parse_number("1,234", decimal_mark=".") == parse_number("1.234", decimal_mark=",") == 1234
    assert parse_number("20.15", decimal_mark=",") == Decimal("20.15")


@pytest.mark.parametrize(("typed", "unit"), [("68 °F", "°C"), ("4 V", "mV"), ("1 MΩ", "mΩ"), ("20 °C", None)])
def test_a_wrong_unit_is_refused(typed, unit):
    with pytest.raises(NumberError, match="expected here"):
        parse_number(typed, unit=unit)


def test_numbers_together_show_their_decimal_mark():
    assert find_decimal_mark(["1,234", "20,15", "text"]) == ","
    assert find_decimal_mark(["1,234", "7"]) is None
    assert find_decimal_mark(["20.15", "20,15"]) is None


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        ("212.0", "°F", "°C", "100.0000"),
        ("-40", "°C", "°F", "-40.0"),
        ("273.16", "K", "°C", "0.01"),
        ("32", "°F", "K", "273.150"),
        ("0.004096", "V", "mV", "4.096"),
        ("1.0000", "kΩ", "Ω", "1000.0"),
    ],
)
def test_units_convert(value, source, target, expected):
    assert number_text(convert(Decimal(value), source, target)) == expected


def test_units_of_different_things_do_not_convert():
    with pytest.raises(UnitError):
        convert(Decimal(1), "V", "°C")
    assert [canonical_unit(text) for text in ("OHM", "\u2126", "uV", "of")] == ["Ω", "Ω", "µV", None]


@seed(17025)
@settings(database=None, deadline=None)
@given(
    st.integers(-(10**9), 10**9),
    st.integers(0, 6),
    st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
    st.sampled_from(["0123456789", "๐๑๒๓๔๕๖๗๘๙", "０１２３４５６７８９"]),
)
def test_any_spelling_gives_its_number(whole, places, marks, digits):
    value = Decimal(whole).scaleb(-places)
    typed = f"{value:,f}".translate(
        {ord("."): marks[0], ord(","): marks[1], ord("-"): "−", **str.maketrans("0123456789", digits)}
    )
    assert parse_number(typed, decimal_mark=marks[0]).as_tuple() == value.as_tuple()


@seed(17025)
@settings(database=None, deadline=None, max_examples=300)
@given(st.text("0123456789.,+-eE '°C๒²", max_size=10) | st.text(max_size=8))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    try:
        assert parse_number(text, unit="°C").is_finite()
    except NumberError as error:
        assert str(error)
