import pytest
from pytest import approx

from labcal.metrology import evaluate
from tests.labcal.metrology.sheets import calibration, case, certified, codes, malformed, standard


def blackbody(error=0.0, radiance=-0.01, nominals=(35.5, 37, 41.5), expanded=(0.004, 0.004, 0.01), **more):
    standards = {
        role: standard(calibration(certified(30, 0, U), certified(45, 0, U)), drift_specification=0.001)
        for role, U in zip(("reference", "readout", "radiation"), expanded, strict=True)
    }
    points = [
        {"nominal": t, "reference": [t] * 10, "instrument": [t + error] * 10, "radiation": [t + radiance] * 3}
        for t in nominals
    ]
    return case("blackbody/pass") | {"standards": standards, "points": points, **more}


def verdict(sheet):
    return evaluate(sheet).details["verdict"]


def test_the_error_and_u_may_together_reach_the_limit():
    # u² = 0.002² + 0.002² + 0.005² + (3 × 0.001² + 0.003² + 0.004² + 0.005² + 0.005²)/3: U = 0.0154 °C.
    criterion = evaluate(blackbody(-0.035)).details["criteria"]["error"]
    assert (criterion["expanded"], criterion["value"], criterion["passed"]) == ("0.015", "0.050", True)
    assert (verdict(blackbody(-0.0354)), verdict(blackbody(-0.0356))) == ("pass", "fail")
    assert codes(blackbody(0.1)) == set()


def test_the_emissivity_is_judged_unrounded_and_never_printed_as_its_limit():
    # 1 − ε is 0.0005 at 30.63 mK below 35.5 °C.
    assert verdict(blackbody(radiance=-0.0306)) == "pass"
    details = evaluate(blackbody(radiance=-0.0307)).details
    assert (details["verdict"], details["criteria"]["emissivity"]["value"]) == ("fail", "0.99949")
    assert details["emissivity"] == approx(0.9994988, abs=1e-7)


def test_the_policy_changes_neither_k_nor_type_a_nor_the_digits():
    sheet = case("blackbody/pass")
    other = sheet | {"policy": {"type_a": "single", "coverage": "convolution", "digits": 1}}
    assert evaluate(other).to_dict() == evaluate(sheet).to_dict()


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (blackbody(nominals=(35.5, 37)), "wrong-points"),
        (blackbody(nominals=()), "wrong-points"),
        (blackbody(nominals=(37, 35.5, 41.5)), "wrong-points"),
        (blackbody(nominals=(35.5, 37, 42.1)), "wrong-points"),
        (blackbody(expanded=(0.0101, 0.004, 0.01)), "standard-inadequate"),
        (blackbody(expanded=(0.004, 0.004, 0.0151)), "standard-inadequate"),
        (blackbody(date="2026-09-02"), "standard-overdue"),
        (blackbody(instrument={"resolution": 0.01, "stability": 0, "uniformity": 0}), "missing-term"),
        (
            blackbody(instrument={"resolution": 0.01, "stability": 0, "inspection_passed": True}),
            "missing-term",
        ),
    ],
)
def test_with_a_blocker_there_is_no_verdict(sheet, code):
    assert (codes(sheet), verdict(sheet)) == ({code}, None)


@pytest.mark.parametrize(
    ("series", "count"), [("reference", 9), ("instrument", 9), ("radiation", 2), ("radiation", 0)]
)
def test_too_few_readings(series, count):
    sheet = blackbody()
    del sheet["points"][1][series][count:]
    assert (codes(sheet), verdict(sheet)) == ({"too-few-readings"}, None)


def test_everything_on_its_limit_passes():
    room = {"temperature": 25, "humidity": 30}
    sheet = blackbody(nominals=(35, 37.5, 42), expanded=(0.01, 0.008, 0.015), environment=room)
    assert (codes(sheet), verdict(sheet)) == (set(), "pass")


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (blackbody(radiance=0.001), "emissivity-above-1"),
        (blackbody(environment={"temperature": 20.9}), "environment-outside-limits"),
        (blackbody(environment={"humidity": 71}), "environment-outside-limits"),
    ],
)
def test_warnings(sheet, code):
    assert (codes(sheet), verdict(sheet)) == ({code}, "pass")


def test_after_a_failed_inspection_nothing_is_measured_or_needed():
    result = evaluate(blackbody(instrument={"inspection_passed": False}, standards={}))
    assert (result.points, result.findings, result.details["verdict"]) == ((), (), "fail")
    assert malformed(blackbody(standards={})).path == "standards.reference"
