"""The room, the size of an error, the instrument's range and an SPRT's cells."""

import pytest

from labcal.metrology.curves.subranges import CELL_TEMPERATURES
from tests.labcal.metrology.curves.sheets import cvd, meter, ratio, wr
from tests.labcal.metrology.rules.sheets import (
    COMPARISONS,
    IEC_60751,
    UNITS,
    ZINC,
    compared,
    findings,
    fixed_points,
    second,
    sound,
)
from tests.labcal.metrology.sheets import budget, codes, malformed

EVERY = (*COMPARISONS, "sprt", "blackbody", "budget", "survey")
ROOM = {"temperature": 23, "temperature_half_width": 1, "humidity": 50}
LIMITS = {"temperature": [18, 28], "humidity": [20, 80]}
OUTSIDE = "environment-outside-limits"


@pytest.mark.parametrize("procedure", EVERY)
@pytest.mark.parametrize(
    ("key", "inside", "outside"),
    [
        ("temperature", 28, 28.1),
        ("temperature", 18, 17.9),
        ("temperature_half_width", 5, 5.1),
        ("humidity", 80, 81),
        ("humidity", 20, 0),
    ],
)
def test_the_room_is_held_to_the_methods_limits(procedure, key, inside, outside):
    sheet = sound(procedure) | {"environment_limits": LIMITS, "environment": ROOM | {key: inside}}
    assert findings(sheet, OUTSIDE) == []
    sheet["points"][-1]["environment"] = ROOM | {key: outside}
    (finding,) = findings(sheet, OUTSIDE)
    assert (finding.severity, finding.points) == ("warning", (len(sheet["points"]) - 1,))


@pytest.mark.parametrize("procedure", EVERY)
@pytest.mark.parametrize("room", [{"temperature": 25.1}, {"temperature_half_width": 2.1}, {"humidity": 29}])
def test_only_a_blackbody_has_limits_of_its_own(procedure, room):
    sheet = sound(procedure) | {"environment": ROOM | room}
    assert (OUTSIDE in codes(sheet)) == (procedure == "blackbody")


@pytest.mark.parametrize("procedure", [each for each in EVERY if each != "blackbody"])
@pytest.mark.parametrize(("t", "warned"), [(9, True), (10, False), (35, False), (45, True)])
def test_an_extreme_room_is_questioned_unless_the_method_allows_it(procedure, t, warned):
    sheet = sound(procedure) | {"environment": ROOM | {"temperature": t}}
    assert ("implausible-room" in codes(sheet, "warning")) == warned
    assert not {"implausible-room", OUTSIDE} & codes(sheet | {"environment_limits": {"temperature": [5, 50]}})


def test_a_blackbody_keeps_the_limit_that_the_method_leaves_out():
    sheet = sound("blackbody") | {"environment_limits": {"temperature": [18, 28]}}
    assert OUTSIDE not in codes(sheet | {"environment": ROOM | {"temperature": 27}})
    assert OUTSIDE in codes(sheet | {"environment": ROOM | {"humidity": 75}})


@pytest.mark.parametrize("ends", [[25, 21], [21], [21, 23, 25], "21-25"])
def test_limits_are_two_rising_numbers(ends):
    sheet = sound("thermometer") | {"environment_limits": {"temperature": ends}}
    assert malformed(sheet).path.startswith("environment_limits.temperature")


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("procedure", COMPARISONS)
@pytest.mark.parametrize(("nominal", "limit"), [(-50, 6), (0, -5), (400, -13)])
def test_an_error_over_five_degrees_and_two_percent_is_implausible(procedure, unit, nominal, limit):
    assert not findings(compared(procedure, nominal, error=limit, unit=unit), "implausible-result")
    assert findings(compared(procedure, nominal, error=limit * 1.002, unit=unit), "implausible-result")


@pytest.mark.parametrize("procedure", COMPARISONS)
@pytest.mark.parametrize(
    ("unit", "tolerance", "limit"),
    [("°C", {"offset": 0.1}, 1), ("°F", {"offset": 0.18}, -1), ("°C", {"lower": 0, "upper": 0.2}, 1.1)],
)
def test_so_is_one_over_ten_times_the_tolerance(procedure, unit, tolerance, limit):
    for error, warned in ((limit, False), (limit * 1.01, True)):
        sheet = compared(procedure, 100, error=error, unit=unit, tolerance=tolerance)
        assert ("implausible-result" in codes(sheet, "warning")) == warned


def test_a_class_counts_as_a_tolerance():
    # Class A at 100 °C is 0.15 + 0.002 × 100 = 0.35 °C.
    for error, warned in ((3.49, False), (3.51, True)):
        sheet = compared("sensor", 100, error=error, tolerance={"class": "A"})
        assert ("implausible-result" in codes(sheet)) == warned


@pytest.mark.parametrize(("error", "warned"), [(6.9, False), (7.1, True)])
def test_a_calibrators_output_is_judged_as_a_temperature(error, warned):
    point = {"function": "source", "sensor": "pt100", "nominal": 100, "resolution": 0.1, "wires": 4}
    point["reference"] = [cvd(100 + error, **IEC_60751)] * 3
    sheet = sound("calibrator") | {"points": [point], "standards": {"resistance": meter()}}
    assert codes(sheet) == ({"implausible-result"} if warned else set())


def test_a_blackbodys_display_can_be_implausible():
    sheet = sound("blackbody")
    sheet["points"][1]["instrument"] = [73.0] * 10
    assert [finding.points for finding in findings(sheet, "implausible-result")] == [(1,)]


@pytest.mark.parametrize(
    ("unit", "tolerance", "warned"),
    [("°C", {"offset": 9}, True), ("°C", None, False), ("nm", {"offset": 9}, False)],
)
def test_a_budget_is_judged_only_where_its_value_is_a_temperatures_error(unit, tolerance, warned):
    sheet = second(budget({"estimate": 50, "u": 0.1}, nominal=50, unit=unit, tolerance=tolerance))
    assert ("implausible-result" in codes(sheet)) == warned


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("procedure", COMPARISONS)
def test_a_nominal_outside_the_instruments_range_in_celsius(procedure, unit):
    for nominal, warned in ((-41, True), (-40, False), (150, False), (151, True)):
        sheet = compared(procedure, nominal, unit=unit, range=[-40, 150])
        assert ("outside-instrument-range" in codes(sheet, "warning")) == warned


@pytest.mark.parametrize(
    ("procedure", "span", "points"),
    [("sprt", [0, 300], (1,)), ("blackbody", [35, 40], (2,)), ("budget", [0, 99], (0,))],
)
def test_the_other_procedures_have_a_range_too(procedure, span, points):
    sheet = sound(procedure)
    sheet["instrument"] = sheet.get("instrument", {}) | {"range": span}
    assert [finding.points for finding in findings(sheet, "outside-instrument-range")] == [points]


@pytest.mark.parametrize(("sensitivity", "warned"), [({}, True), ({"sensitivity": 0.001}, False)])
def test_a_term_in_millikelvin_needs_its_sensitivity(sensitivity, warned):
    sheet = sound("thermometer") | {"extra_terms": [{"name": "Leads", "u": 5, "unit": "mK", **sensitivity}]}
    assert ("term-in-other-unit" in codes(sheet)) == warned


def test_a_repeats_own_tolerance_is_not_dropped_silently():
    sheet = sound("thermometer")
    sheet["points"].append(sheet["points"][0] | {"tolerance": {"offset": 0.1}})
    assert [finding.points for finding in findings(sheet, "terms-not-used")] == [(1,)]


BOTH = {4: {"a": -2e-4, "b": 1e-5}, **ZINC}


def with_ratios(**ratios):
    """An SPRT from argon to zinc whose (W − 1)/(Wr − 1) is 0.9995, but for the cells named."""
    sheet = fixed_points(BOTH)
    for point in sheet["points"]:
        reference = wr(CELL_TEMPERATURES[point["fixed_point"]])
        point["resistance"] = [25.5 * (1 + ratios.get(point["fixed_point"], 0.9995) * (reference - 1))] * 2
    return sheet


@pytest.mark.parametrize("cell", ["Ar", "Hg", "Sn", "Zn"])
@pytest.mark.parametrize(("ratio", "warned"), [(0.99979, False), (0.99981, True), (0.99919, True)])
def test_the_cells_of_one_side_of_the_water_point_must_agree(cell, ratio, warned):
    assert len(findings(with_ratios(**{cell: ratio}), "inconsistent-fixed-points")) == warned


def test_the_two_sides_are_not_compared():
    assert not findings(with_ratios(Ar=0.9999, Hg=0.9999), "inconsistent-fixed-points")


def test_a_lone_cell_cannot_be_beyond_pure_platinum():
    coefficients = {"a": -2e-4}
    sheet = fixed_points({10: coefficients})
    assert codes(sheet) == set()
    sheet["points"][0]["resistance"] = [25.5 * ratio(10, coefficients, CELL_TEMPERATURES["In"] + 1)] * 2
    assert "beyond-pure-platinum" in codes(sheet, "warning")


@pytest.mark.parametrize(("millikelvin", "warned"), [(1.9, False), (2.1, True), (-2.1, True)])
def test_the_water_point_may_move_by_two_millikelvin(millikelvin, warned):
    sheet = fixed_points()
    sheet["points"][1]["tpw"] = [25.5 * (1 + 0.0039885 * millikelvin / 1000)] * 2
    assert codes(sheet) == ({"unstable-tpw"} if warned else set())
