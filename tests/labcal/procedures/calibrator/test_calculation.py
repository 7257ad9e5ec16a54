import pytest
from pytest import approx

from labcal.metrology import evaluate
from tests.labcal.metrology.sheets import (
    DAY,
    calibration,
    certified,
    codes,
    first,
    half_width,
    malformed,
    standard,
)


def calibrator(*points, **more):
    def wide(unit, low, high):
        table = calibration(certified(low, 0, 0.001), certified(high, 0, 0.001), interpolation_half_width=0)
        return standard(table, unit=unit, drift_specification=0.0001)

    standards = {
        "resistance": wide("Ω", 1, 4000),
        "voltage": wide("mV", -10, 80),
        "simulator": wide("°C", -270, 1900),
    }
    sheet = {"format": 1, "procedure": "calibrator", "date": DAY, "standards": standards}
    return sheet | {"points": list(points), **more}


def output(sensor, nominal, signal, **more):
    point = {"function": "source", "sensor": sensor, "nominal": nominal, "resolution": 0.1}
    return point | {"reference": [signal] * 3, **({"wires": 4} if sensor.startswith("pt") else {}), **more}


def reading(sensor, nominal, shown, **more):
    return output(sensor, nominal, nominal, function="measure", instrument=[shown] * 3, **more)


def test_an_rtd_output_and_its_equivalent():
    # IEC 60751 at 100 °C: 138.5055 Ω and 0.37928 Ω/°C.
    point = first(calibrator(output("pt100", 100, 138.5434), instrument={"tolerance": {"offset": 0.15}}))
    assert (point.unit, point.quantity, point.shown) == ("Ω", "signal", {"standard_signal": "138.506"})
    assert half_width(point, "instrument.resolution") == approx(0.018964)
    assert (point.details["equivalent"], point.verdict) == (("0.100", "0.058"), "conditional-pass")


def test_a_thermocouple_output_takes_off_the_junctions_emf():
    # NIST, type K: 12.209 mV at 300 °C; 0.919 mV and 40.4 µV/°C at 23 °C.
    point = first(calibrator(output("K", 300, 11.289, junction=23, junction_half_width=0.5)))
    assert float(point.shown["standard_signal"]) == approx(11.290, abs=0.001)
    assert half_width(point, "junction") == approx(0.0202, abs=0.0001)


@pytest.mark.parametrize("cmc", [{"expanded": 0.5}, {"expanded": 0.18964, "unit": "Ω"}])
def test_a_cmc_in_either_unit_floors_both_forms_of_u(cmc):
    point = first(calibrator(output("pt100", 100, 138.5), cmc=[{"from": 0, "to": 100, **cmc}]))
    assert (point.reported.expanded, point.details["equivalent"].expanded) == ("0.19", "0.50")


def test_results_keep_their_order_and_an_input_gives_the_error():
    points = evaluate(
        calibrator(reading("K", 500, 500.2), output("K", 0, 0), reading("K", 500, 499.9))
    ).points
    assert [(p.quantity, p.value) for p in points] == [
        ("error", approx(0.2)),
        ("signal", 0),
        ("error", approx(-0.1)),
    ]


def test_a_calibrator_that_shows_fahrenheit():
    points = output("pt100", 212, 138.5434), reading("K", 212, 212.4, reference=[100] * 3)
    source, measure = evaluate(calibrator(*points, instrument={"unit": "°F"})).points
    assert source.details["equivalent"] == ("0.180", "0.058")
    assert (measure.unit, measure.value) == ("°F", approx(0.4))


def test_a_cmc_in_the_unit_that_the_calibrator_shows_floors_its_output():
    # 0.9 °F is 0.5 °C, or 0.18964 Ω at 100 °C.
    cmc = [{"from": 200, "to": 300, "expanded": 0.9, "unit": "°F"}]
    point = first(calibrator(output("pt100", 212, 138.5), instrument={"unit": "°F"}, cmc=cmc))
    assert (point.reported.expanded, point.details["equivalent"].expanded) == ("0.19", "0.90")


def test_a_type_b_output_needs_no_inverse_so_it_starts_at_0_degrees():
    # IEC 60584-1: 0 mV and −0.246508 µV/°C. U = 2·√(0.5² + 0.1²/3 + 0.0246508²/12) µV = 1.0067 µV.
    point = first(calibrator(output("B", 0, 0.0005)))
    assert point.expanded == approx(0.0010067, rel=1e-4)
    assert point.details["equivalent"] == ("-2.0", "4.1")


@pytest.mark.parametrize(
    ("point", "code"),
    [
        (output("pt100", 851, 390), "outside-sensor-range"),
        (output("T", 401, 20), "outside-sensor-range"),
        (output("B", -1, 0), "outside-sensor-range"),
        (output("B", 900, 4, junction=-5), "outside-sensor-range"),
        (reading("T", 401, 401), "outside-sensor-range"),
        (output("K", 0, 0, resolution=None), "missing-term"),
        (output("K", 0, 0, reference=[0, 0]), "too-few-readings"),
        (output("K", 0, 0, function="measure"), "too-few-readings"),
        (output("pt100", 0, 100, wires=None), "wiring-not-given"),
    ],
)
def test_findings(point, code):
    assert codes(calibrator(point)) == {code}


def test_fifteen_minutes_of_warm_up_are_enough():
    assert codes(calibrator(output("K", 0, 0), instrument={"warm_up_minutes": 15})) == set()
    assert codes(calibrator(output("K", 0, 0), instrument={"warm_up_minutes": 14})) == {"short-warm-up"}


@pytest.mark.parametrize(
    ("point", "key"),
    [
        (output("pt100", 0, 100, junction=23), "junction"),
        (reading("K", 0, 0, junction_half_width=0.1), "junction_half_width"),
        (output("K", 0, 0, wires=2), "wires"),
        (output("K", 0, 0, instrument=[0, 0, 0]), "instrument"),
        (output("thermistor", 0, 0), "sensor"),
    ],
)
def test_a_key_that_the_function_does_not_use_is_refused(point, key):
    assert malformed(calibrator(point)).path == f"points[0].{key}"


def test_only_the_roles_that_the_points_use_are_needed():
    sheet = calibrator(output("K", 0, 0))
    del sheet["standards"]["resistance"]
    assert codes(sheet) == set()
    sheet["points"].append(output("pt100", 0, 100))
    assert malformed(sheet).path == "standards.resistance"
