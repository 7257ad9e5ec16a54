import pytest

from labcal.metrology import evaluate
from tests.labcal.metrology.sheets import DAY, codes


def survey(*placements):
    points = [{"nominal": 20, "placements": list(placements)}]
    return {"format": 1, "procedure": "source-survey", "date": DAY, "points": points}


def test_only_simultaneous_readings_of_one_placement_are_compared():
    three = {"centre": [20.0, 20.1], "name": [20.01, 20.12], "note": [19.99, 20.09]}
    (point,) = evaluate(survey(three, {"centre": [21.0, 21.0], "edge": [21.02, 21.0]})).points
    assert (point.stability, point.uniformity) == (0.055, 0.03)


@pytest.mark.parametrize(
    "placements",
    [
        [],
        [{}],
        [{"a": [1, 2]}],
        [{"a": [1], "b": [1]}],
        [{"a": [1, 2, 3], "b": [1, 2]}],
        [{"a": [], "b": []}],
    ],
)
def test_a_survey_that_cannot_show_both_figures_is_blocked(placements):
    assert codes(survey(*placements)) == {"too-few-readings"}
