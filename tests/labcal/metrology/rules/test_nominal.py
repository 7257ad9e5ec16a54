"""A point's nominal must be the temperature that was reached."""

import pytest

from labcal.metrology import evaluate
from tests.labcal.metrology.rules.sheets import COMPARISONS, UNITS, compared, findings, sound
from tests.labcal.metrology.sheets import calibration, certified, codes, standard


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("procedure", COMPARISONS)
@pytest.mark.parametrize(("nominal", "allowed"), [(-80, 2), (0, 2), (200, 2), (600, 6)])
def test_two_degrees_or_one_percent_are_allowed_on_either_side(procedure, unit, nominal, allowed):
    for side in (1, -1):
        on_the_limit = compared(procedure, nominal, nominal + side * allowed, unit=unit)
        assert codes(on_the_limit, "blocker") == set()
        beyond = compared(procedure, nominal, nominal + side * (allowed + 0.01), unit=unit)
        assert codes(beyond, "blocker") == {"off-nominal"}
        assert codes(beyond | {"method_version": 1}, "blocker") == set()


@pytest.mark.parametrize("procedure", COMPARISONS)
@pytest.mark.parametrize(
    ("unit", "reached", "suggested"),
    [("°C", -45.2, "-45"), ("°C", -0.2, "0"), ("°F", 50.1, "122"), ("K", 50, "323")],
)
def test_the_remedy_offers_the_nominal_reached_in_the_instruments_unit(procedure, unit, reached, suggested):
    sheet = compared(procedure, -20, reached, unit=unit, tolerance={"offset": 1})
    (finding,) = findings(sheet, "off-nominal")
    assert finding.to_dict()["suggested"] == suggested
    assert f"{suggested} {unit}" in str(finding.remedy).replace("−", "-")
    assert evaluate(sheet).points[0].verdict is None
    sheet["points"][0]["nominal"] = suggested
    assert codes(sheet, "blocker") == set()


def test_the_corrected_temperature_counts_and_not_the_reading():
    corrected = standard(calibration(certified(0, -3), certified(200, -3), interpolation_half_width=0))
    for reading, blocked in ((103, False), (100, True)):
        sheet = compared("thermometer", 100, reading) | {"standards": {"reference": corrected}}
        assert bool(findings(sheet, "off-nominal")) == blocked


def test_a_repeat_off_its_nominal_takes_the_verdict_too():
    sheet = compared("thermometer", 100, tolerance={"offset": 1})
    sheet["points"] += compared("thermometer", 100, 110)["points"]
    assert [finding.points for finding in findings(sheet, "off-nominal")] == [(1,)]
    assert evaluate(sheet).points[0].verdict is None


@pytest.mark.parametrize(("index", "due"), list(enumerate((35.5, 37.0, 41.5))))
@pytest.mark.parametrize(("apart", "verdict"), [(0.5, "pass"), (-0.5, "pass"), (0.51, None), (-0.51, None)])
def test_a_blackbody_is_judged_at_the_temperatures_reached(index, due, apart, verdict):
    sheet = sound("blackbody")
    sheet["standards"]["reference"]["calibrations"][0]["points"] = [
        certified(at, 0.1, 0.006) for at in (30, 50)
    ]
    for point, t in zip(sheet["points"], (35.5, 37.0, 41.5), strict=True):
        t += apart * (t == due)
        point |= {"reference": [t - 0.1] * 10, "instrument": [t] * 10, "radiation": [t - 0.01] * 3}
    assert evaluate(sheet).details["verdict"] == verdict
    assert [each.points for each in findings(sheet, "wrong-points")] == ([] if verdict else [(index,)])
    assert evaluate(sheet | {"method_version": 1}).details["verdict"] == "pass"


def test_a_survey_under_the_wrong_nominal_is_a_warning():
    sheet = sound("survey")
    assert codes(sheet) == set()
    sheet["points"][0]["nominal"] += 30
    assert codes(sheet) == codes(sheet, "warning") == {"far-from-nominal"}
