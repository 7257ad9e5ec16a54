"""The terms that version 2 requires of an SPRT and a bare sensor, and offers a reference thermocouple."""

import pytest

from labcal.metrology import evaluate
from labcal.metrology.sensors import sensor
from tests.labcal.metrology.curves.sheets import bare, cvd, meter, with_curves
from tests.labcal.metrology.rules.sheets import IEC_60751, compared, fixed_points, second, sound
from tests.labcal.metrology.sheets import codes, first, half_width, malformed

# Pt100's slope at 100 °C, by IEC 60751.
SLOPE = 100 * (3.9083e-3 - 2 * 5.775e-7 * 100)
ARMS = {"measured_as": "wheatstone", "arm_r1": 1000, "arm_r2": 1000}


def ice_point_share(letter, t):
    """By finite differences. Types B, R and S have one polynomial across 0 °C, or begin there."""
    emf, step = sensor(letter).signal, 1e-6
    at_ice = emf(step) - emf(0) if letter in "BRS" else emf(0) - emf(-step)
    return abs(at_ice / (emf(t + step) - emf(t)))


def thermocouple(letter, t, **more):
    readings = {t: sensor(letter).signal(t)}
    return second(bare(readings, {"meter": meter("mV")}, sensor=letter, inhomogeneity_percent=0, **more))


def rtd(**keys):
    sheet = compared("sensor", 100)
    sheet["instrument"] |= keys
    return sheet


@pytest.mark.parametrize("lacking", ["bridge", "immersion", "tpw_immersion"])
def test_an_sprt_needs_its_bridge_and_immersions(lacking):
    sheet = fixed_points()
    assert codes(sheet) == set()
    del (sheet["standards"] if lacking == "bridge" else sheet["points"][0])[lacking]
    assert codes(sheet) == {"missing-term"}
    assert evaluate(sheet).details["curve"] is None
    assert codes(sheet | {"method_version": 1}) == set()


@pytest.mark.parametrize(
    ("letter", "t"), [*((letter, 300) for letter in "BEJKNRST"), ("N", -100), ("T", -80)]
)
@pytest.mark.parametrize(("unit", "degree"), [("°C", 1), ("°F", 1.8)])
def test_a_thermocouples_junction_acts_through_the_two_slopes(letter, t, unit, degree):
    sheet = thermocouple(letter, t, junction_half_width=0.05, unit=unit)
    sheet["points"][0]["nominal"] = t * 1.8 + 32 if unit == "°F" else t
    expected = 0.05 * ice_point_share(letter, t) * degree
    assert half_width(first(sheet), "instrument.junction") == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "key", "expected"),
    [
        ({"wires": 3, "lead_resistance_half_width": 0.02}, "instrument.leads", 0.02 / SLOPE),
        (ARMS | {"arm_ratio_half_width": 1e-4}, "instrument.arm_ratio", 1e-4 * 138.5055 / SLOPE),
        ({"self_heating": 0.01}, "instrument.self_heating", 0.01),
    ],
)
@pytest.mark.parametrize(("unit", "nominal", "degree"), [("°C", 100, 1), ("°F", 212, 1.8)])
def test_an_rtds_terms(keys, key, expected, unit, nominal, degree):
    sheet = rtd(**keys, unit=unit)
    sheet["points"][0]["nominal"] = nominal
    assert half_width(first(sheet), key) == pytest.approx(expected * degree)


def test_the_arms_term_is_of_the_sensors_resistance_and_not_of_the_reading():
    sheet = rtd(**ARMS | {"arm_r1": 10_000, "arm_ratio_half_width": 1e-4})
    sheet["points"][0]["instrument"] = [10 * cvd(100, **IEC_60751)] * 3
    assert half_width(first(sheet), "instrument.arm_ratio") == pytest.approx(1e-4 * 138.5055 / SLOPE)


@pytest.mark.parametrize(
    ("sheet", "key"),
    [
        (thermocouple("K", 100), "junction_half_width"),
        (rtd(wires=3), "lead_resistance_half_width"),
        (rtd(**ARMS), "arm_ratio_half_width"),
    ],
)
def test_a_required_term_may_be_zero_but_not_absent(sheet, key):
    assert codes(sheet) == {"missing-term"}
    assert evaluate(sheet).points == ()
    assert codes(sheet | {"instrument": sheet["instrument"] | {key: 0}}) == set()
    assert codes(sheet | {"method_version": 1}) == set()


@pytest.mark.parametrize(
    ("sheet", "key"),
    [
        (rtd(junction_half_width=0.1), "junction_half_width"),
        (rtd(lead_resistance_half_width=0.1), "lead_resistance_half_width"),
        (rtd(wires=3, lead_resistance=0.1), "lead_resistance"),
        (rtd(arm_ratio_half_width=1e-4), "arm_ratio_half_width"),
        (thermocouple("K", 100, self_heating=0.1), "self_heating"),
    ],
)
def test_a_term_of_another_kind_of_sensor_is_refused(sheet, key):
    assert malformed(sheet).path == f"instrument.{key}"


@pytest.mark.parametrize("procedure", ["thermometer", "sensor", "radiation"])
@pytest.mark.parametrize(("t", "span"), [(400, 400), (-40, 63)])
@pytest.mark.parametrize("as_emf", [False, True])
def test_a_reference_thermocouples_terms(procedure, t, span, as_emf):
    sheet = compared(procedure, t, unit="°F")
    if as_emf:
        curve = {"kind": "deviation", "sensor": "N", "from": -50, "to": 500}
        curve["coefficients"] = {"a0": 0, "a1": 0, "a2": 0}
        curve["uncertainty"] = [{"at": 0, "expanded": 0.3, "k": 2}]
        sheet["standards"] = sheet["standards"] | {"reference": with_curves("mV", y2025=curve)}
        sheet["points"][0]["reference"] = [sensor("N").signal(t)] * 4
    sheet["standards"]["reference"] |= {
        "sensor": "N",
        "inhomogeneity_percent": 0.1,
        "junction_half_width": 0.05,
    }
    point = first(sheet)
    assert half_width(point, "reference.inhomogeneity") == pytest.approx(1.8 * 0.001 * span)
    expected = 1.8 * 0.05 * ice_point_share("N", t)
    assert half_width(point, "reference.junction") == pytest.approx(expected, rel=1e-4)


def test_a_references_junction_needs_its_type():
    sheet = sound("thermometer")
    sheet["standards"]["reference"]["junction_half_width"] = 0.05
    assert codes(sheet) == {"missing-term"}
    sheet["standards"]["reference"]["sensor"] = "pt100"
    assert malformed(sheet).path == "standards.reference.junction_half_width"
