"""A standard on a given day."""

import datetime

import pytest
from pytest import approx

from labcal.metrology.standards.review import curve_preview, movements, standing
from tests.labcal.metrology.sheets import (
    calibration,
    certified,
    codes,
    first,
    half_width,
    standard,
    thermometer,
)

DAY = datetime.date(2026, 3, 2)


def found(block, x, day=DAY, sensor=None):
    return {finding.code for finding in standing(block, x, day, sensor).findings}


def u_of(block, x, key):
    return {term.key: term.u for term in standing(block, x, DAY).terms}.get(f"reference.{key}")


def dated(date, correction, at=0, **more):
    return calibration(certified(at, correction), date=date, **more)


def checks(*deviations, date="2025-12-01"):
    return [{"date": date, "deviation": deviation} for deviation in deviations]


def test_straight_lines_for_the_correction_and_for_u_over_k():
    block = standard(calibration(certified(40, 0.3, 0.09, k=3), certified(0, 0.1, 0.02)))
    assert standing(block, 10, DAY).correction == approx(0.15)
    assert u_of(block, 10, "calibration") == approx(0.015)


def test_a_fit_gives_the_correction_and_its_largest_residual_a_term():
    block = standard(calibration(certified(0, 0), certified(50, 0.3), certified(100, 0), fit_degree=1))
    assert standing(block, 50, DAY).correction == approx(0.1)
    assert u_of(block, 0, "interpolation") == approx(0.2 / 3**0.5)
    (preview,) = curve_preview(block["calibrations"][0])
    assert [residual for _at, residual in preview.residuals] == approx([-0.1, 0.2, -0.1])


def test_far_from_a_point_straight_lines_need_an_interpolation_term():
    assert (found(standard(), 25), found(standard(), 25.1)) == (set(), {"no-interpolation-term"})
    block = standard(calibration(interpolation_half_width=0.006))
    assert (found(block, 50), u_of(block, 50, "interpolation")) == (set(), approx(0.006 / 3**0.5))


@pytest.mark.parametrize(("unit", "edge", "beyond"), [("°C", 302.1, 302.11), ("Ω", 303.101, 303.11)])
@pytest.mark.parametrize("fit", [None, 1])
def test_a_little_beyond_the_last_point_counts_as_it(unit, edge, beyond, fit):
    points = certified(0.1, 0), certified(150.1, 0.5), certified(300.1, 1)
    block = standard(calibration(*points, fit_degree=fit), unit=unit)
    assert standing(block, edge, DAY).correction == approx(1)
    assert found(block, beyond) == {"outside-certified-range"}


def test_points_serve_only_their_range():
    points = [certified(10, 1, range=200), certified(190, 1, range=200)]
    block = standard(
        calibration(*points, certified(100, 2, range=2000), certified(1900, 2, range=2000)), unit="Ω"
    )
    assert [standing(block, x, DAY).correction for x in (150, 195, 200.1, 2001)] == [1, None, 2, None]


def test_points_serve_only_their_sensor():
    block = standard(calibration(certified(0, 1, sensor="K"), certified(0, 2, sensor="Pt100")))
    assert [standing(block, 0, DAY, sensor).correction for sensor in ("K", "pt100", "J")] == [1, 2, None]


@pytest.mark.parametrize("own", [{"sensor": "K"}, {"range": 500}])
def test_points_with_no_sensor_or_range_serve_where_the_others_do_not_reach(own):
    points = certified(0, 1, **own), certified(100, 1, **own), certified(0, 2), certified(400, 4)
    block = standard(calibration(*points))
    assert [standing(block, x, DAY, "K").correction for x in (50, 200, 403)] == [1, 3, None]


def test_the_calibration_in_force_is_the_latest_until_the_day():
    block = standard(dated("2026-03-03", 9), dated("2026-03-02", 0.2), dated("2025-01-01", 0.1))
    assert standing(block, 0, DAY)[:3:2] == approx((0.2, 0.1))
    assert found(block, 0, datetime.date(2024, 12, 31)) == {"standard-not-calibrated"}
    assert found(block, 0, datetime.date(2026, 9, 1)) == set()
    assert found(block, 0, datetime.date(2026, 9, 2)) == {"standard-overdue"}


@pytest.mark.parametrize(
    ("history", "drift"),
    [
        ([dated("2023-09-01", 0.5), dated("2024-09-01", 0.1), dated("2025-09-01", 0.2)], 0.4),
        # 90 days apart count, scaled to the 182 since; 89 do not, and the specification stands.
        ([dated("2025-06-03", 0), dated("2025-09-01", 0.09)], 0.182),
        ([dated("2025-06-04", 0), dated("2025-09-01", 0.09)], 0.03),
        # Scaling comes before taking the largest.
        ([dated("2024-01-01", 0), dated("2025-06-02", 0.15), dated("2025-09-01", 0.25)], 0.2),
        ([dated("2024-09-01", 0.5, at=50), dated("2025-09-01", 0)], 0.03),
        ([dated("2024-09-01", 0.5), dated("2025-09-01", 0, adjusted=True)], 0.03),
        (
            [dated("2024-09-01", 0.5), dated("2025-09-01", 0, adjusted=True, as_found=[certified(0, 0.51)])],
            0.01,
        ),
        (
            [dated("2024-09-01", 0, adjusted=True, as_found=[certified(0, 5)]), dated("2025-09-01", 0.02)],
            0.02,
        ),
    ],
)
def test_drift_from_the_history(history, drift):
    assert standing(standard(*history), 0, DAY).drift == approx(drift)


def test_drift_says_where_it_came_from():
    origin = standing(standard(dated("2024-09-02", 0), dated("2025-09-01", 0.1)), 0, DAY).drift_origin
    assert str(origin) == "largest change between the calibrations of 2024-09-02 and 2025-09-01"


def test_a_specification_by_ranges_takes_the_smallest_that_holds_x():
    ranges = [{"range": 2000, "ppm_of_reading": 14}, {"range": 200, "ppm_of_reading": 7, "ppm_of_range": 1}]
    block = standard(calibration(certified(-3000), certified(3000)), unit="mV", drift_specification=ranges)
    assert [standing(block, x, DAY).drift for x in (-200, 201)] == approx([0.0016, 0.002814])
    assert found(block, 2001) == {"no-drift-basis"}


def test_checks_are_a_basis_from_three_and_take_over_when_larger():
    assert found(standard(drift_specification=None, checks=checks(0.1, 0.2)), 0) == {"no-drift-basis"}
    assert standing(standard(drift_specification=None, checks=checks(0.1, -0.2, 0)), 0, DAY).drift == approx(
        0.2
    )
    assert standing(standard(checks=checks(-0.04)), 0, DAY).drift == approx(0.04)
    assert standing(standard(checks=checks(0.02)), 0, DAY).drift == approx(0.03)


@pytest.mark.parametrize(
    ("date", "counts"),
    [("2025-08-31", False), ("2025-09-01", True), ("2026-03-02", True), ("2026-03-03", False)],
)
def test_checks_count_from_the_calibration_until_the_day(date, counts):
    block = standard(check_limit=0.05, checks=checks(-0.06, date=date))
    assert standing(block, 0, DAY).drift == approx(0.06 if counts else 0.03)
    assert found(block, 0) == ({"check-failed"} if counts else set())
    assert found(block | {"check_limit": 0.06}, 0) == set()


def test_a_drift_of_zero_is_warned_of():
    assert found(standard(drift_specification=0), 0) == {"zero-drift"}
    assert found(standard(dated("2024-09-01", 0.1), dated("2025-09-01", 0.1)), 0) == {"zero-drift"}


def test_a_readout_brings_the_worst_of_its_certificate_and_no_correction():
    earlier = calibration(certified(25, 0.001), certified(400, 0.001), date="2024-09-01")
    later = calibration(certified(25, -0.004, 0.001), certified(400, 0.002, 0.006))
    sheet = thermometer()
    sheet["standards"]["readout"] = standard(earlier, later, unit="Ω", sensitivity=2.5, resolution=0.001)
    point = first(sheet)
    assert point.value == 0
    assert half_width(point, "readout.calibration") == approx(0.0075 * 3**0.5)
    widths = [half_width(point, f"readout.{key}") for key in ("drift", "correction", "resolution")]
    assert widths == approx([0.0125, 0.01, 0.00125])
    del sheet["standards"]["readout"]["sensitivity"]
    assert codes(sheet) == {"missing-term"}


def test_a_new_calibration_is_held_to_the_drift_allowed_before_it():
    before = calibration(certified(0, 0.01), certified(100, 0.01), date="2024-09-01")
    after = calibration(certified(0, 0.04), certified(100, -0.03), certified(200, 1))
    moved = movements(standard(before, after))
    assert [(m.at, m.change, m.allowed, m.exceeded) for m in moved] == [
        (0, approx(0.03), 0.03, False),
        (100, approx(-0.04), 0.03, True),
    ]
    assert movements(standard(after)) == []
