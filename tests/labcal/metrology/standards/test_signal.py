"""A reference that is read as a signal."""

from datetime import date

import pytest

from labcal.metrology import evaluate
from labcal.metrology.standards import review
from labcal.procedures.thermometer.capability import capability
from tests.labcal.metrology.curves.sheets import cvd, cvd_curve, meter, with_curves
from tests.labcal.metrology.sheets import (
    case,
    codes,
    first,
    half_width,
    malformed,
    source,
    standard,
    thermometer,
)

SLOPE = 100.02 * (3.91e-3 - 2 * 5.8e-7 * 100)


def sheet_with(reference=None, readout=None, t=100):
    point = {
        "nominal": t,
        "reference": [cvd(t) - 0.003 + d for d in (-1e-3, 0, 1e-3)],
        "instrument": [t + 0.05] * 3,
    }
    standards = {
        "reference": reference or with_curves(y2025=cvd_curve()),
        "readout": readout or meter(correction=0.003),
    }
    return thermometer(point, standards=standards, source=source(-50, 250))


def test_the_readout_is_corrected_at_the_reading_and_the_slope_is_the_sensitivity():
    point = first(sheet_with())
    assert point.value == pytest.approx(-0.05, abs=1e-9)
    terms = {term.key: term.contribution for term in point.terms if term.key.startswith("re")}
    assert terms == pytest.approx(
        {
            "reference.repeatability": 1e-3 / 3**0.5 / SLOPE,
            "reference.calibration": 0.012,
            "reference.drift": 0.002 / 3**0.5 / SLOPE,
            "readout.calibration": 0.001 / SLOPE,
            "readout.drift": 0.001 / 3**0.5 / SLOPE,
        }
    )


def test_drift_is_the_change_of_indicated_temperature_between_sets():
    reference = with_curves(y2024=cvd_curve(100.01), y2025=cvd_curve(), y2026=cvd_curve(101))
    change = cvd(100) * (100.02 / 100.01 - 1) / SLOPE
    assert half_width(first(sheet_with(reference)), "reference.drift") == pytest.approx(change, rel=1e-4)
    reference["calibrations"][1]["adjusted"] = True
    assert half_width(first(sheet_with(reference)), "reference.drift") == pytest.approx(0.002 / SLOPE)


@pytest.mark.parametrize(
    ("t", "blockers"),
    [(201.9, set()), (202.1, {"outside-certified-range"}), (-42.1, {"outside-certified-range"})],
)
def test_no_extrapolation(t, blockers):
    assert codes(sheet_with(t=t), "blocker") == blockers


def test_the_readout_must_read_the_signal():
    assert codes(sheet_with(readout=meter("mV")), "blocker") == {"outside-certified-range"}
    sheet = sheet_with()
    del sheet["standards"]["readout"]
    assert "no-readout" in codes(sheet, "warning")


def test_points_and_curves_keep_to_their_places():
    assert malformed(sheet_with(standard(unit="Ω"))).path == "standards.reference.calibrations[0].points"
    assert malformed(sheet_with(with_curves("°C", y2025=cvd_curve()))).path.endswith("curve.kind")
    assert malformed(sheet_with(readout=with_curves(y2025=cvd_curve()))).path.endswith(
        "readout.calibrations[0].curve"
    )


def test_a_blackbody_is_verified_against_an_sprt_read_in_ohms():
    sheet = case("blackbody/pass")
    plain = evaluate(sheet)
    curve = cvd_curve(uncertainty=[{"at": 0, "expanded": 0.005, "k": 2}])
    sheet["standards"] |= {"reference": with_curves(y2025=curve), "readout": meter(expanded=0.0004)}
    for point, visit in zip(sheet["points"], plain.visits, strict=True):
        point["reference"] = [cvd(visit.reference)] * 10
    result = evaluate(sheet)
    assert [p.value for p in result.points] == pytest.approx([p.value for p in plain.points], abs=1e-9)
    assert result.details["verdict"] == "pass"
    sheet["standards"]["readout"] = meter(expanded=0.004)
    assert codes(sheet, "blocker") == {"standard-inadequate"}


def test_the_standards_pages_follow_a_curve():
    block = with_curves(y2024=cvd_curve(100.01), y2025=cvd_curve())
    moved = review.movements(block)
    assert [m.change for m in moved] == pytest.approx([-m.at * 1e-4 for m in moved], rel=1e-3)
    assert len(moved) == 5 and all(m.exceeded for m in moved)
    assert review.standing(block, cvd(100), date(2026, 3, 2)).drift == pytest.approx(
        cvd(100) * 1e-4, rel=1e-3
    )
    options = {
        "standards": {"reference": block},
        "source": source(0, 300),
        "day": date(2026, 3, 2),
        "resolution": 0.001,
    }
    result = capability(**options, nominals=[100, 250])
    assert [point.value for point in result.points] == pytest.approx([0], abs=1e-9)
    assert [finding.code for finding in result.findings] == ["outside-certified-range"]
