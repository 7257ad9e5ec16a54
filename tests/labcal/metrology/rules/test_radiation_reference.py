"""A radiation thermometer as the reference, against the two equations solved numerically."""

from math import expm1

import pytest
from scipy.optimize import brentq

from labcal.metrology import evaluate
from tests.labcal.metrology.rules.sheets import UNITS, compared, findings, sound
from tests.labcal.metrology.sheets import (
    calibration,
    certified,
    codes,
    first,
    half_width,
    malformed,
    standard,
)

USUAL = {"reading": 300, "room": 23, "e_source": 0.95, "e_ref": 1, "l_ref": 10, "e_own": 1, "l_own": 10}


def seen(t, emissivity, wavelength, room):
    def s(t):
        return 1 / expm1(14388 / wavelength / (t + 273.15))

    return emissivity * s(t) + (1 - emissivity) * s(room)


def solved(radiance, *optics):
    return brentq(lambda t: seen(t, *optics) / radiance - 1, -150, 3000, xtol=1e-12)


def temperatures(reading, room, e_source, e_ref, l_ref, e_own, l_own, gradient=0):
    """Tₛ and Tₑ, where the instrument sees a spot that is `gradient` warmer than the reference's."""
    source = solved(seen(reading, e_ref, l_ref, room), e_source, l_ref, room)
    return source, solved(seen(source + gradient, e_source, l_own, room), e_own, l_own, room)


def transfer(unit="°C", nominal=None, **given):
    x = USUAL | given
    own = {"wavelength": x["l_own"], "emissivity": x["e_own"], "wavelength_half_width": 0.5}
    sheet = compared(
        "radiation", x["reading"] if nominal is None else nominal, x["reading"], unit=unit, **own
    )
    sheet["standards"]["reference"]["radiation"] = {"wavelength": x["l_ref"], "emissivity": x["e_ref"]}
    sheet["source"] |= {"emissivity": x["e_source"], "emissivity_half_width": 0.005}
    sheet["environment"]["temperature"] = x["room"]
    return sheet


def test_a_perfect_instrument_of_the_references_kind_has_no_error():
    point = first(transfer())
    assert point.value == pytest.approx(0, abs=1e-9)
    assert half_width(point, "source.emissivity") == pytest.approx(0, abs=1e-9)
    assert half_width(point, "environment.temperature") == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    "given",
    [
        {"l_ref": 3.9, "e_ref": 0.95, "e_own": 0.98},
        {"reading": -20, "l_ref": 8, "e_ref": 0.97, "e_own": 0.9, "l_own": 12, "room": 28},
        {"reading": 1200, "l_ref": 0.65, "l_own": 1.6, "e_source": 0.99},
        {"e_own": 0.95},
    ],
)
def test_the_value_and_each_sensitivity_are_the_equations(unit, given):
    x, degree = USUAL | given | {"gradient": 0}, 1.8 if unit == "°F" else 1

    def derivative(name, step=1e-4):
        up, down = (temperatures(**x | {name: x[name] + side * step})[1] for side in (1, -1))
        return abs(up - down) / (2 * step) * degree

    sheet = transfer(unit, **given)
    sheet["points"][0]["reference"] = [x["reading"] + step for step in (-0.3, -0.3, 0.3, 0.3)]
    sheet["standards"]["readout"] = standard(calibration(certified(0)), drift_specification=0.04)
    point, (source, ideal) = first(sheet), temperatures(**x)
    assert point.value == pytest.approx((ideal - x["reading"]) * degree, abs=1e-8)
    assert point.details["source_temperature"] == pytest.approx(UNITS[unit](source))
    expected = {
        "reference.repeatability": 0.3 * derivative("reading"),
        "reference.drift": 0.03 * derivative("reading"),
        "readout.drift": 0.04 * derivative("reading"),
        "source.uniformity": 0.01 * derivative("gradient"),
        "source.emissivity": 0.005 * derivative("e_source"),
        "environment.temperature": 2 * derivative("room"),
        "instrument.wavelength": 0.5 * derivative("l_own"),
    }
    assert {key: half_width(point, key) for key in expected} == pytest.approx(expected, rel=1e-5, abs=1e-7)


def test_the_wavelengths_term_goes_with_a_contact_reference_too():
    sheet = transfer()
    del sheet["standards"]["reference"]["radiation"]
    up, down = (solved(seen(300, 0.95, each, 23), 1, each, 23) for each in (10.001, 9.999))
    assert half_width(first(sheet), "instrument.wavelength") == pytest.approx(0.5 * abs(up - down) / 0.002)


def test_either_the_reading_or_the_source_may_be_at_the_nominal():
    source = round(temperatures(**USUAL)[0])
    assert source == 310
    assert codes(transfer(nominal=300)) == codes(transfer(nominal=source)) == set()
    assert [each.suggested for each in findings(transfer(nominal=305), "off-nominal")] == ["310"]


def test_a_reference_without_its_wavelength_gives_no_result():
    sheet = transfer()
    sheet["standards"]["reference"]["radiation"] = {}
    assert codes(sheet) == {"missing-term"}
    assert evaluate(sheet).points == ()


def test_a_reading_that_no_such_source_gives_is_blocked():
    assert codes(transfer(reading=-100, e_source=0.5), "blocker") == {"outside-sensor-range"}


@pytest.mark.parametrize("procedure", ["thermometer", "sensor", "blackbody"])
def test_a_procedure_with_no_emissivity_refuses_such_a_reference(procedure):
    sheet = sound(procedure)
    sheet["standards"]["reference"]["radiation"] = {"wavelength": 10}
    assert malformed(sheet).path == "standards.reference.radiation"
