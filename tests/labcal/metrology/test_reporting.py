"""Rounding, the CMC and conformity."""

import pytest
from pytest import approx

from labcal.metrology import evaluate
from tests.labcal.metrology.sheets import budget, codes, first, malformed, thermometer, visit, wide


def stated(value, expanded, **more):
    return budget({"estimate": value, "expanded": expanded, "k": 2}, **more)


@pytest.mark.parametrize(
    ("value", "expanded", "policy", "printed"),
    [
        (1, 0.0996, {}, ("1.00", "0.10")),
        (1, 0.0995, {}, ("1.00", "0.10")),
        (1, 0.145, {}, ("1.00", "0.15")),
        (1, 0.1 + 0.2, {"rounding": "up"}, ("1.00", "0.30")),
        (1, 0.3000001, {"rounding": "up"}, ("1.00", "0.31")),
        (1, 0.09999999999999, {"rounding": "up"}, ("1.00", "0.10")),
        (1, 0.105, {"digits": 1}, ("1.0", "0.1")),
        (1, 0.106, {"digits": 1}, ("1.0", "0.2")),
        (1, 0.84, {"digits": 1}, ("1.0", "0.8")),
        (1, 0.949, {"digits": 1}, ("1", "1")),
        (20.325 - 20, 0.11, {}, ("0.32", "0.11")),
        (-0.135, 0.11, {}, ("-0.14", "0.11")),
        (-0.005, 0.11, {}, ("0.00", "0.11")),
        (-40, 1200, {}, ("0", "1200")),
        (1.5e-9, 2.5e-10, {}, ("0.00000000150", "0.00000000025")),
        (1.25e22, 3e20, {}, ("12500000000000000000000", "300000000000000000000")),
    ],
)
def test_rounding(value, expanded, policy, printed):
    assert first(stated(value, expanded, policy=policy)).reported == printed


def scope(low, high, expanded, **more):
    return {"from": low, "to": high, "expanded": expanded, **more}


def test_the_largest_matching_cmc_floors_only_the_reported_u():
    ranges = [
        scope(-100, -50, 0.02),
        scope(-50, 0, 0.01, per_degree=0.000402),
        scope(-100, 0, 9, unit="mV"),
        scope(-100, 0, 9, sensor="K"),
        scope(-100, 0, 9, function="source"),
    ]
    point = first(stated(0.12345, 0.004, nominal=-50, cmc=ranges))
    assert (point.reported, point.expanded) == (("0.123", "0.031"), 0.004)
    assert point.floored and point.in_scope


@pytest.mark.parametrize("ranges", [[], [scope(1, 2, 0.1)], [scope(0, 2, 0.1, unit="Ω")]])
def test_a_point_outside_the_scope_is_marked(ranges):
    assert codes(stated(0, 0.004, cmc=ranges)) == {"outside-scope"}
    assert first(stated(0, 0.004, cmc=ranges)).in_scope is False
    assert first(stated(0, 0.004)).in_scope is None


@pytest.mark.parametrize(("unit", "nominal", "printed"), [("°F", 212, "0.36"), ("K", 373.15, "0.20")])
def test_the_cmc_stays_in_celsius(unit, nominal, printed):
    point = visit(nominal, reference=[100] * 3)
    ranges = [scope(0, 100, 0.1, per_degree=0.001, sensor="Pt100")]
    assert first(thermometer(point, instrument={"unit": unit}, cmc=ranges)).reported.expanded == printed


@pytest.mark.parametrize(
    ("rule", "verdicts"),
    [
        ("simple", "pass pass pass pass fail fail fail"),
        ("guarded-binary", "pass fail fail fail fail fail fail"),
        ("probability", "pass pass fail fail fail fail fail"),
        ("guarded-nonbinary", "pass" + " conditional-pass" * 3 + " conditional-fail" * 2 + " fail"),
    ],
)
@pytest.mark.parametrize(
    ("tolerance", "limit"),
    [
        ({"offset": 0.1, "per_degree": 0.002}, -0.3),
        ({"lower": -0.2, "upper": 0.7}, 0.7),
        ({"lower": -0.2, "upper": 0.7}, -0.2),
    ],
)
def test_each_rule_at_each_limit(rule, verdicts, tolerance, limit):
    errors = [limit + past * (1 if limit > 0 else -1) for past in (-0.1, -0.09, -0.08, 0, 0.01, 0.1, 0.11)]
    sheets = [
        stated(e, 0.1, nominal=-100, tolerance=tolerance, policy={"decision_rule": rule}) for e in errors
    ]
    assert [first(sheet).verdict for sheet in sheets] == verdicts.split()
    assert not any(codes(sheet) for sheet in sheets)


def test_the_probability_of_conformity_and_the_ratio():
    conformity = first(stated(0.2, 0.1, tolerance={"offset": 0.25})).conformity
    assert (conformity.probability, conformity.ratio) == approx((0.841345, 2.5))
    assert (conformity.lower, conformity.upper) == ("-0.25", "0.25")


def test_the_verdict_uses_u_as_floored_by_the_cmc():
    sheet = stated(0.25, 0.01, tolerance={"offset": 0.3})
    assert first(sheet).verdict == "pass"
    assert first(sheet | {"cmc": [scope(0, 0, 0.06)]}).verdict == "conditional-pass"


def test_a_verdict_that_rounding_improved_is_warned_of():
    sheet = stated(0.204, 0.1, tolerance={"offset": 0.3})
    assert (first(sheet).verdict, codes(sheet)) == ("pass", {"verdict-depends-on-rounding"})


def test_limits_are_on_the_error_not_the_correction():
    points = visit(0, error=0.4), visit(100, error=-0.4)
    result = evaluate(thermometer(*points, instrument={"tolerance": {"lower": -0.2, "upper": 0.5}}))
    assert [(p.reported.value, p.verdict) for p in result.points] == [("-0.400", "pass"), ("0.400", "fail")]


def test_a_points_own_tolerance_of_a_percentage_and_digits():
    own = visit(100, error=0.5, tolerance={"percent_of_reading": 0.2, "digits": 3})
    result = evaluate(thermometer(visit(0), own, instrument={"tolerance": {"offset": 1}}))
    assert [point.conformity.upper for point in result.points] == ["1", "0.231"]


@pytest.mark.parametrize(
    ("sensor", "grade", "t", "limit"),
    [
        ("pt100", "AA", 250, "0.525"),
        ("pt1000", "A", -100, "0.35"),
        ("pt100", "B", 600, "3.3"),
        ("pt100", "C", -196, "2.56"),
        ("pt100", "A", 451, None),
        ("K", "1", 300, "1.5"),
        ("K", 1, 1000, "4"),
        ("N", 2, 1200, "9"),
        ("T", 3, -200, "3"),
        ("J", 2, 751, None),
        ("E", 3, 41, None),
        ("S", 1, 1100, "1"),
        ("R", 1, 1600, "2.5"),
        ("B", 3, 1000, "5"),
        ("B", 2, 599, None),
    ],
)
def test_tolerance_classes(sensor, grade, t, limit):
    sheet = stated(0, 0.1, nominal=t, tolerance={"class": grade}, instrument={"sensor": sensor})
    point = first(sheet)
    assert (point.conformity and point.conformity.upper, point.verdict) == (limit, limit and "pass")
    assert codes(sheet) == (set() if limit else {"outside-class-range"})


def test_a_film_rtds_class_has_a_narrower_range():
    film = {"class": "A", "construction": "film"}
    assert first(wide(visit(350), instrument={"tolerance": film})).verdict is None
    assert first(wide(visit(350), instrument={"tolerance": {"class": "A"}})).verdict == "pass"


def test_a_class_is_converted_to_fahrenheit():
    point = visit(100, reference=[37.78] * 3)
    sheet = wide(point, instrument={"unit": "°F", "tolerance": {"class": "A"}})
    assert first(sheet).conformity.upper == "0.406"  # 0.27 °F + 0.002 × 68 °F


@pytest.mark.parametrize(("sensor", "grade"), [("K", "A"), ("pt100", "1"), ("J", "3"), ("thermistor", "A")])
def test_a_class_that_the_sensor_does_not_have_is_refused(sensor, grade):
    sheet = thermometer(instrument={"sensor": sensor, "tolerance": {"class": grade}})
    assert malformed(sheet).path == "instrument.tolerance.class"
