"""Version 1 takes none of version 2's keys; and a point's own scope."""

import pytest

from labcal.metrology import evaluate
from tests.labcal.metrology.rules.sheets import COMPARISONS, compared, sound
from tests.labcal.metrology.sheets import WORKSHEETS, codes, malformed

BUDGETED = (*COMPARISONS, "sprt", "blackbody", "budget")


@pytest.mark.parametrize(
    ("procedure", "path", "value"),
    [
        *((each, "environment_limits", {}) for each in (*BUDGETED, "survey")),
        *((each, "instrument.range", [0, 500]) for each in BUDGETED),
        *((each, "points[0].cmc", []) for each in BUDGETED),
        ("radiation", "instrument.wavelength_half_width", 1),
        ("radiation", "standards.reference.radiation", {"wavelength": 10}),
        ("thermometer", "standards.reference.sensor", "S"),
        ("thermometer", "standards.reference.inhomogeneity_percent", 0.02),
        ("thermometer", "standards.reference.junction_half_width", 0.02),
        ("sensor", "instrument.self_heating", 0.01),
        ("sensor", "instrument.junction_half_width", 0.01),
        ("sensor", "instrument.arm_ratio_half_width", 0.01),
    ],
)
def test_version_1_refuses_a_key_of_version_2(procedure, path, value):
    sheet = block = sound(procedure) | {"method_version": 1}
    *parents, key = path.split(".")
    for parent in parents:
        block = block["points"][0] if parent == "points[0]" else block.setdefault(parent, {})
    block[key] = value
    del sheet["method_version"]
    error = malformed(sheet)
    assert (error.path, str(error.cause)) == (path, "This key needs method_version 2.")


def test_version_1_has_no_term_for_a_third_lead():
    sheet = compared("sensor", 100, lead_resistance_half_width=0.01) | {"method_version": 1}
    sheet["instrument"]["wires"] = 3
    assert malformed(sheet).path == "instrument.lead_resistance_half_width"


@pytest.mark.parametrize("version", [0, 3, True, "two", [2], 2.5])
def test_an_unknown_version_is_malformed(version):
    assert malformed(sound("budget") | {"method_version": version}).path == "method_version"


@pytest.mark.parametrize(
    "name", [name for name, sheet in WORKSHEETS.items() if "method_version" not in sheet]
)
def test_version_2_changes_no_number_of_a_point_that_it_still_reports(name):
    sheet = WORKSHEETS[name]
    before = {point.point: point for point in evaluate(sheet).points}
    after = evaluate(sheet | {"method_version": 2})
    assert after.points or not before or "missing-term" in {finding.code for finding in after.findings}
    assert all(point == before[point.point] for point in after.points)


@pytest.mark.parametrize("procedure", BUDGETED)
def test_a_points_own_scope_replaces_the_worksheets(procedure):
    sheet = sound(procedure) | {"cmc": [{"from": -200, "to": 1000, "expanded": 3}]}
    assert evaluate(sheet).points[0].reported.expanded == "3.0"
    sheet["points"][0]["cmc"] = [{"from": -200, "to": 1000, "expanded": 2}]
    own, *others = evaluate(sheet).points
    assert own.reported.expanded == "2.0"
    assert {point.reported.expanded for point in others} <= {"3.0"}
    sheet["points"][0]["cmc"] = []
    assert (evaluate(sheet).points[0].in_scope, "outside-scope" in codes(sheet)) == (False, True)
