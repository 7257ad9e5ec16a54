import datetime

import GTC
from pytest import approx

from labcal.metrology.standards.trend import FittedLine, forecast
from labcal.metrology.validation import examples
from labcal.procedures.thermometer.capability import capability
from tests.labcal.metrology.sheets import case

START = datetime.date(2020, 1, 1)


def history(*corrections):
    return [
        (START + datetime.timedelta(days=400 * i), correction) for i, correction in enumerate(corrections)
    ]


def test_the_line_reproduces_gum_h3():
    data = examples()["gum-h3.json"]["line"]
    line = FittedLine.through(data["x"], data["y"])
    assert (round(line.value(30), 4), round(line.u(30), 4), round(line.slope, 5)) == (
        -0.1494,
        0.0041,
        0.00218,
    )
    new_observation = GTC.type_a.line_fit(data["x"], data["y"]).y_from_x(30)
    assert line.prediction(30) == approx(2.262157 * new_observation.u)


def test_a_steady_trend_leaves_the_limit_on_the_day_that_arithmetic_gives():
    found = forecast(history(0, -0.04, -0.08), limit=0.12005)
    assert found.leaves_on == START + datetime.timedelta(days=1201)
    assert (found.per_year, found.interval_months) == (approx(-0.036525), 13)


def test_scatter_brings_the_interval_forward():
    found = forecast(history(0.001, 0.009, 0.022, 0.029, 0.04), limit=0.08)
    assert found.band_leaves_on < found.leaves_on
    day_before = found.band_leaves_on - datetime.timedelta(days=1)
    assert found.band(day_before).high <= 0.08 < found.band(found.band_leaves_on).high


def test_a_stable_standard_never_leaves_and_one_outside_has_left():
    stable, outside = forecast(history(0.01, 0.01, 0.01), 0.1), forecast(history(0.3, 0.2, 0.15), 0.1)
    assert (stable.leaves_on, stable.interval_months) == (None, 60)
    assert (outside.leaves_on, outside.interval_months) == (START + datetime.timedelta(days=800), 0)


def test_too_little_history_gives_no_forecast():
    assert forecast(history(0, 0.1), 1) is None
    assert forecast([(START + datetime.timedelta(days=day), 0) for day in (0, 30, 60)], 1) is None


def test_the_studys_equipment_supports_the_cmc_that_it_found():
    """With the scatter of its first thermometer's readings at 0 °C."""
    study = case("study-rtd1.json")
    (point,) = capability(
        standards=study["standards"],
        source=study["source"],
        day=datetime.date(2026, 3, 2),
        nominals=[0],
        resolution=0.01,
        repeatability=0.013,
        reference_repeatability=0.0103,
        short_term_stability=0.0023,
        tolerance={"class": "A"},
        policy=study["policy"],
    ).points
    assert (point.reported.expanded, round(point.conformity.ratio, 1)) == ("0.061", 2.5)
