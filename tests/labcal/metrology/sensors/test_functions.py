import math

import numpy as np
import pytest

from labcal.metrology.sensors import (
    FIXED_POINTS,
    LETTERS,
    NAMES,
    OutsideRange,
    UnknownSensor,
    convert,
    sensor,
)
from tests.labcal.metrology.sensors.tables import published


def named(name):
    return sensor(name, fixed_point="Au", wavelength=0.65) if name == "planck" else sensor(name)


def away_from_joins(function, t, distance):
    for piece in getattr(function, "pieces", ())[:-1]:
        t = t[np.abs(t - piece.high) > distance]
    return t


@pytest.mark.parametrize("letter", LETTERS)
def test_every_row_of_the_nist_table(letter):
    t, emf = published(f"type_{letter.lower()}.csv")
    assert np.abs(sensor(letter).signal(t) - emf).max() <= 0.0005 + 1e-12


def test_every_row_of_the_pt100_table():
    t, resistance = published("pt100.csv")
    assert np.abs(sensor("pt100").signal(t) - resistance).max() <= 0.005 + 1e-12


@pytest.mark.parametrize(
    ("name", "t", "signal", "within"),
    [
        ("B", 1000, 4.834, 5e-4),
        ("E", -100, -5.237, 5e-4),
        ("J", 1000, 57.953, 5e-4),
        ("K", 100, 4.096, 5e-4),
        ("N", 500, 16.748, 5e-4),
        ("R", 1000, 10.506, 5e-4),
        ("S", 1000, 9.587, 5e-4),
        ("T", -200, -5.603, 5e-4),
        ("pt100", -200, 18.52008, 1e-9),
        ("pt1000", 100, 1385.055, 1e-9),
        ("pt25.5", 0, 25.5, 0),
        ("ipts68", 100, 100.026, 2e-3),
        ("ipts68", 419.527, 419.58, 2e-3),
        ("ipts68", 1064.18, 1064.43, 2e-3),
        ("ipts68", -218.7916, -218.789, 3e-3),
    ],
)
def test_published_values(name, t, signal, within):
    assert sensor(name).signal(t) == pytest.approx(signal, abs=within)


def test_wr_at_the_fixed_points():
    table_1 = {
        "e-H2": 0.00119007, "Ne": 0.00844974, "O2": 0.09171804, "Ar": 0.21585975, "Hg": 0.84414211,
        "TPW": 1.0, "Ga": 1.11813889, "In": 1.60980185, "Sn": 1.89279768, "Zn": 2.56891730,
        "Al": 3.37600860, "Ag": 4.28642053,
    }  # fmt: skip
    for name, wr in table_1.items():
        assert sensor("its90").signal(FIXED_POINTS[name].t) == pytest.approx(wr, abs=1.1e-8)


def test_plancks_ratio():
    expected = (math.exp(0.014388 / 650e-9 / 1234.93) - 1) / (math.exp(0.014388 / 650e-9 / 2273.15) - 1)
    assert sensor("planck", fixed_point="ag", wavelength=0.65).signal(2000) == pytest.approx(
        expected, rel=1e-12
    )


@pytest.mark.parametrize("name", NAMES)
def test_the_inverse_returns_the_temperature_within_10_microkelvin(name):
    function = named(name)
    t = away_from_joins(function, np.linspace(function.inverse_min, function.t_max, 50_001), 1e-3)
    assert np.abs(function.temperature(function.signal(t)) - t).max() < 1e-5


@pytest.mark.parametrize("name", [*LETTERS, "pt100", "its90", "ipts68"])
def test_a_join_belongs_to_the_lower_piece(name):
    function = sensor(name)
    for piece in function.pieces[:-1]:
        assert function.signal(piece.high) == piece.value(np.array([piece.high]))[0]
        assert function.temperature(function.signal(piece.high)) == pytest.approx(piece.high, abs=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_the_slope_is_the_derivative(name):
    function = named(name)
    t = away_from_joins(function, np.linspace(function.t_min + 0.01, function.t_max - 0.01, 997), 0.01)
    difference = (function.signal(t + 0.005) - function.signal(t - 0.005)) / 0.01
    np.testing.assert_allclose(function.slope(t), difference, rtol=2e-5, atol=1e-10)


@pytest.mark.parametrize("name", NAMES)
def test_what_lies_outside_is_refused_with_the_range(name):
    function = named(name)
    low, high = function.signal_range
    for method, value in [
        (function.signal, function.t_max + 1e-6),
        (function.slope, function.t_min - 1e-6),
        (function.signal, math.nan),
        (function.temperature, math.nan),
        (function.temperature, high * 1.000001),
        (function.temperature, [high, low - 1e-6]),
    ]:
        with pytest.raises(OutsideRange, match=f"to {function.t_max:.10g} °C"):
            method(value)


def test_type_b_has_no_inverse_below_50():
    with pytest.raises(OutsideRange, match="50 °C to 1820 °C"):
        sensor("B").temperature(sensor("B").signal(45))
    assert sensor("B", junction=23).temperature(4.834 + 0.003) == pytest.approx(1000, abs=0.1)


def test_a_junction_adds_emfs_not_temperatures():
    # NIST: type K gives 12.209 mV at 300 °C and 1.000 mV at 25 °C.
    assert sensor("K", junction=25).temperature(12.209 - 1.000) == pytest.approx(300, abs=0.03)
    with pytest.raises(OutsideRange, match="junction at 500 °C"):
        sensor("T", junction=500)
    with pytest.raises(ValueError, match="Only a thermocouple"):
        sensor("pt100", junction=23)


def test_shapes_are_kept():
    assert type(sensor("K").signal(1)) is float
    assert sensor("K").temperature(np.ones((2, 3))).shape == (2, 3)
    assert sensor("K").temperature([]).shape == (0,)


def test_names_as_people_type_them():
    assert sensor("PT-100").name == "pt100"
    assert sensor("Type k").name == "type K"
    for name in ("pt0", "pt", "ptnan", "X", ""):
        with pytest.raises(UnknownSensor):
            sensor(name)


def test_convert_gives_both_sides_and_the_slope():
    conversion = convert("pt100", [138.5055], given="signal")
    assert (conversion.t[0], conversion.slope[0]) == pytest.approx((100, 0.37928))


def test_the_ratios_that_its90_lists_for_its_two_ends_convert_back():
    assert sensor("its90").temperature([0.00119007, 4.28642053]) == pytest.approx(
        [-259.3467, 961.78], abs=2e-5
    )
    with pytest.raises(OutsideRange):
        sensor("its90").temperature(4.28642054)
