"""Small worksheets that raise no finding, for tests to vary."""

import copy
import json
from pathlib import Path

import pytest

from labcal.metrology import MalformedWorksheet, evaluate
from labcal.metrology.validation import examples

DAY = "2026-03-02"
CASES = {
    f"{path.parent.name}/{path.stem}": json.loads(path.read_bytes())
    for path in sorted((Path(__file__).parent / "cases").rglob("*.json"))
}
WORKSHEETS = {name: case["worksheet"] for name, case in (CASES | examples()).items() if "worksheet" in case}


def case(name):
    return copy.deepcopy(WORKSHEETS[name])


def certified(at, correction=0.0, expanded=0.02, **more):
    return {"at": at, "correction": correction, "expanded": expanded, "k": 2, **more}


def calibration(*points, date="2025-09-01", **more):
    points = points or (certified(0), certified(100))
    return {"date": date, "due": "2026-09-01", "points": list(points), **more}


def standard(*calibrations, **more):
    calibrations = list(calibrations) or [calibration()]
    return {"unit": "°C", "drift_specification": 0.03, "calibrations": calibrations, **more}


def source(*temperatures, **more):
    survey = [{"at": at, "uniformity": 0.01, "stability": 0.005} for at in temperatures or (0, 100)]
    return {"kind": "liquid-bath", "survey": survey, **more}


def visit(nominal, error=0.0, **more):
    return {"nominal": nominal, "reference": [nominal] * 3, "instrument": [nominal + error] * 3, **more}


def thermometer(*points, instrument=None, **more):
    probe = {
        "sensor": "pt100",
        "resolution": 0.01,
        "diameter": 3,
        "immersion": 150,
        "short_term_stability": 0,
    }
    return {
        "format": 1,
        "procedure": "thermometer-comparison",
        "date": DAY,
        "instrument": probe | (instrument or {}),
        "standards": {"reference": standard()},
        "source": source(),
        "points": list(points) or [visit(0), visit(100)],
        **more,
    }


def wide(*points, **more):
    """With a reference and a source that reach from −200 °C to 1700 °C."""
    reference = standard(calibration(certified(-200), certified(1700), interpolation_half_width=0))
    return thermometer(
        *points, **{"standards": {"reference": reference}, "source": source(-200, 1700)} | more
    )


def budget(*terms, nominal=0, unit="°C", tolerance=None, **more):
    point = {"nominal": nominal, "unit": unit, "terms": [{"name": "Term", **term} for term in terms]}
    points = [point | {"tolerance": tolerance}]
    return {"format": 1, "procedure": "budget", "date": DAY, "points": points, **more}


def first(worksheet):
    return evaluate(worksheet).points[0]


def codes(worksheet, severity=None):
    return {f.code for f in evaluate(worksheet).findings if severity in (None, f.severity)}


def half_width(point, key):
    """Of a rectangular term, in the unit of the result."""
    (term,) = (term for term in point.terms if term.key == key)
    return term.contribution * 3**0.5


def malformed(worksheet):
    with pytest.raises(MalformedWorksheet) as caught:
        evaluate(worksheet)
    return caught.value
