import pytest

from labcal.metrology import NotAdoptable, evaluate, next_calibration
from labcal.metrology.standards.review import check_standard
from tests.labcal.metrology.curves.sheets import bare, cvd
from tests.labcal.metrology.sheets import budget, case, thermometer, visit


def adopted(sheet):
    found = next_calibration(sheet, evaluate(sheet).to_dict())
    calibration = {key: value for key, value in found.items() if key != "unit"} | {"due": "2030-01-01"}
    return found, check_standard({"unit": found["unit"], "calibrations": [calibration]}).history[0]


def test_a_thermometers_corrections_are_at_its_indications():
    found, calibration = adopted(thermometer(visit(0, 0.05), visit(100, -0.1, date="2026-03-04")))
    assert found["date"] == "2026-03-04"
    assert [(p.at, p.correction) for p in calibration.points] == [(0.05, -0.05), (99.9, 0.1)]


def test_an_adjustment_keeps_what_was_found():
    _found, calibration = adopted(
        thermometer(visit(0, 0.3, phase="as-found"), visit(0, 0.01, phase="as-left"))
    )
    assert (calibration.adjusted, calibration.as_found[0].correction, calibration.points[0].correction) == (
        True,
        -0.3,
        -0.01,
    )


def test_a_repair_with_nothing_found_is_an_adjustment_all_the_same():
    _found, calibration = adopted(thermometer(visit(0, 0.01, phase="as-left")))
    assert (calibration.adjusted, calibration.as_found) == (True, ())


def test_fahrenheit_becomes_celsius():
    point = {"nominal": 212, "reference": [100] * 3, "instrument": [212.9] * 3}
    _found, calibration = adopted(thermometer(point, instrument={"unit": "°F"}))
    assert (calibration.points[0].at, calibration.points[0].correction) == (100.5, -0.5)


def test_an_error_changes_sign_but_a_simulators_output_does_not():
    sheet = case("blackbody/pass")
    assert [p.correction for p in adopted(sheet)[1].points] == [
        -float(p.reported.value) for p in evaluate(sheet).points
    ]
    sheet = case("calibrator/multifunction")
    outputs = {
        (p.details["sensor"], p.nominal): float(p.details["equivalent"].value)
        for p in evaluate(sheet).points
        if "equivalent" in p.details
    }
    assert {(p.sensor, p.at): p.correction for p in adopted(sheet)[1].points} == outputs


@pytest.mark.parametrize(
    ("name", "unit", "t", "signal"),
    [
        ("sprt-argon-to-water", "Ω", -38.8344, 21.525552),
        ("pt100", "Ω", 100.02, 138.5527),
        ("type-n", "mV", 199.96, 5.9139),
    ],
)
def test_a_curve_gives_the_measured_temperatures_back(name, unit, t, signal):
    found, calibration = adopted(case(f"sensor/{name}"))
    assert found["unit"] == unit
    assert calibration.curve.function.temperature(signal) == pytest.approx(
        t, abs=1e-6 if "sprt" in name else 0.03
    )


@pytest.mark.parametrize(
    "sheet",
    [
        bare({100: cvd(100)}),
        budget({"u": 1}),
        case("blackbody/fail-error"),
        case("thermometer/blocked-standard-overdue"),
        thermometer(visit(0, channel="1"), visit(0, channel="2")),
    ],
)
def test_what_gives_a_standard_nothing(sheet):
    with pytest.raises(NotAdoptable):
        adopted(sheet)
