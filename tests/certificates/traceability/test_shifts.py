"""Recomputing a frozen worksheet, for every procedure that takes a standard's corrections."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from certificates.traceability.selectors.impact import with_corrections
from certificates.traceability.selectors.shifts import compare
from labcal.metrology import evaluate

CASES = Path(__file__).parents[2] / "labcal" / "metrology" / "cases"


def impact_of(case, role, change):
    """As if the standard in `role` were found to need `change` more correction everywhere."""
    worksheet = json.loads((CASES / f"{case}.json").read_text("utf-8"))["worksheet"]
    frozen = SimpleNamespace(worksheet=worksheet, result=evaluate(worksheet).to_dict())
    history = [
        each for each in worksheet["standards"][role]["calibrations"] if each["date"] <= worksheet["date"]
    ]
    worksheet["standards"][role]["calibrations"] = history
    found = history[-1] | {
        "points": [p | {"correction": p["correction"] + change} for p in history[-1]["points"]]
    }
    use = SimpleNamespace(role=role, points=range(len(worksheet["points"])))
    return compare(SimpleNamespace(frozen=frozen), with_corrections(worksheet, [(use, found)]))


@pytest.mark.parametrize(
    ("case", "role", "shift"),
    [
        ("thermometer/history-1", "reference", 0.01),
        ("thermometer/as-found-as-left", "reference", 0.01),
        ("thermometer/fahrenheit", "reference", 0.018),
        # It reports a deviation, which a warmer reference lowers.
        ("sensor/pt100", "reference", -0.01),
    ],
)
def test_the_value_moves_and_the_uncertainty_stays(case, role, shift):
    shifts = impact_of(case, role, 0.01).shifts
    assert [point.shift for point in shifts] == pytest.approx([shift] * len(shifts))
    assert [m.again["expanded"] for m in shifts] == pytest.approx(
        [m.issued["expanded"] for m in shifts], rel=0.05
    )


def test_only_the_function_that_a_multimeter_measured_moves():
    shifts = impact_of("calibrator/multifunction", "resistance", 0.002).shifts
    assert {(point.issued["unit"], round(point.shift, 9)) for point in shifts} == {
        ("Ω", 0.002),
        ("mV", 0),
        ("°C", 0),
    }


def test_a_cell_moves_an_sprts_temperature_though_not_its_ratio():
    shifts = impact_of("sensor/sprt-argon-to-water", "Hg", 0.002).shifts
    assert {point.label: point.shift for point in shifts} == pytest.approx({"Ar": 0, "Hg": 0.002})
    # A warmer water cell raises W by 0.0039885·W a degree; at Hg, W is 0.8441 and dW/dt is 0.004037.
    mercury = impact_of("sensor/sprt-argon-to-water", "TPW", 0.002).shifts[1]
    assert mercury.shift == pytest.approx(-0.002 * 0.0039885 * 0.8441 / 0.004037, rel=1e-3)


def test_a_verification_that_would_have_failed():
    impact = impact_of("blackbody/pass", "reference", 0.1)
    assert (impact.verdicts, impact.verdict_changes) == (("pass", "fail"), True)
    assert [point.shift for point in impact.shifts] == pytest.approx([-0.1] * 3)
