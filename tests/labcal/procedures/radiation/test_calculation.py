from math import expm1, log1p

import pytest

from labcal.metrology import evaluate
from tests.labcal.metrology.curves.sheets import meter, with_curves
from tests.labcal.metrology.sheets import CASES, case, codes, first, half_width, malformed, source


def ideal(t_source, room, emissivity, setting=0.95, wavelength=10):
    def s(t):
        return 1 / expm1(14388 / wavelength / (t + 273.15))

    seen = (emissivity * s(t_source) + (1 - emissivity) * s(room) - (1 - setting) * s(room)) / setting
    return 14388 / wavelength / log1p(1 / seen) - 273.15


def test_the_sensitivities_are_the_equations_derivatives():
    result = evaluate(case("sensor/infrared"))
    point, at = result.points[2], (result.visits[2].details["source_temperature"], 23, 0.995)

    def derivative(index, h=1e-4):
        up, down = ([x + side * h * (i == index) for i, x in enumerate(at)] for side in (1, -1))
        return abs(ideal(*up) - ideal(*down)) / (2 * h)

    assert half_width(point, "source.uniformity") == pytest.approx(0.3 * derivative(0))
    assert half_width(point, "environment.temperature") == pytest.approx(2 * derivative(1))
    assert half_width(point, "source.emissivity") == pytest.approx(0.003 * derivative(2))


@pytest.mark.parametrize(
    ("block", "key"),
    [
        ("source", "emissivity"),
        ("source", "emissivity_half_width"),
        ("environment", "temperature_half_width"),
        ("instrument", "size_of_source"),
        ("instrument", "wavelength"),
        ("instrument", "resolution"),
    ],
)
def test_a_required_input_is_never_dropped(block, key):
    sheet = case("sensor/infrared")
    del sheet[block][key]
    assert codes(sheet, "blocker") == {"missing-term"}
    assert evaluate(sheet).points == ()


def test_four_matchings_and_no_sensor():
    sheet = case("sensor/infrared")
    sheet["points"][0]["instrument"].pop()
    assert codes(sheet, "blocker") == {"too-few-readings"}
    sheet["instrument"]["sensor"] = "K"
    assert malformed(sheet).path == "instrument.sensor"


def test_a_cold_source_that_no_reading_could_match():
    sheet = case("sensor/infrared")
    sheet["instrument"] |= {"emissivity": 0.1, "wavelength": 3}
    sheet["environment"]["temperature"] = 65
    assert codes(sheet, "blocker") == {"outside-sensor-range"}


def test_a_lamp_gives_radiance_temperature_from_its_current():
    def current(t):
        return 1 + 0.002 * t + 3e-6 * t**2

    table = [{"at": t, "current": current(t)} for t in range(800, 1501, 100)]
    lamp = {
        "kind": "lamp",
        "from": 800,
        "to": 1500,
        "table": table,
        "uncertainty": [{"at": 800, "expanded": 3, "k": 2}],
    }
    sheet = case("sensor/infrared") | {
        "standards": {"reference": with_curves("A", y2025=lamp), "readout": meter("A", correction=0.01)},
        "source": source(800, 1500, kind="lamp", emissivity=1, emissivity_half_width=0),
        "points": [
            {"nominal": 1150, "reference": [current(1150) - 0.01] * 4, "instrument": [1146, 1148] * 2}
        ],
    }
    sheet["instrument"] |= {"wavelength": 0.65, "emissivity": 1}
    point = first(sheet)
    # Straight lines between the rows would be out by 0.8 °C.
    assert point.value == pytest.approx(3, abs=0.02)
    assert half_width(point, "reference.drift") == pytest.approx(0.002 / (0.002 + 6e-6 * 1150), rel=1e-3)


@pytest.mark.parametrize("block", ["instrument", "source"])
@pytest.mark.parametrize("emissivity", [0, 1.01])
def test_an_impossible_emissivity(block, emissivity):
    sheet = case("sensor/infrared")
    sheet[block]["emissivity"] = emissivity
    assert malformed(sheet).path == f"{block}.emissivity"


@pytest.mark.parametrize(("unit", "degree", "ice"), [("°F", 1.8, 32), ("K", 1, 273.15)])
def test_another_unit_changes_only_the_instruments_numbers_and_the_result(unit, degree, ice):
    sheet = case("sensor/infrared")
    sheet["instrument"] |= {"unit": unit, "resolution": 0.1 * degree}
    for point in sheet["points"]:
        point["nominal"] = point["nominal"] * degree + ice
        point["instrument"] = [t * degree + ice for t in point["instrument"]]
    expected = [
        p[key] * degree for p in CASES["sensor/infrared"]["expect"]["points"] for key in ("value", "u")
    ]
    assert [x for p in evaluate(sheet).points for x in (p.value, p.u)] == pytest.approx(expected)
