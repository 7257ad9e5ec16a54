"""A sound worksheet of version 2 for each procedure, with one point wherever a test wants it."""

from labcal.metrology import evaluate
from tests.labcal.metrology.curves.sheets import bare, cvd, meter, sprt
from tests.labcal.metrology.sheets import DAY, budget, calibration, case, certified, source, standard, wide

UNITS = {"°C": lambda t: t, "°F": lambda t: round(t * 1.8 + 32, 9), "K": lambda t: round(t + 273.15, 9)}
# Those in which the laboratory makes the temperature.
COMPARISONS = ("thermometer", "sensor", "radiation", "calibrator")
ZINC = {8: {"a": -2e-4, "b": -1e-5}}
IEC_60751 = {"r0": 100, "a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}


def second(worksheet, **more):
    return worksheet | {"method_version": 2} | more


def exact(**more):
    """A reference with no corrections, from −200 °C to 1700 °C."""
    return standard(calibration(certified(-200), certified(1700), interpolation_half_width=0), **more)


def compared(procedure, nominal, reached=None, error=0.0, unit="°C", **instrument):
    """`nominal`, `reached` and `error` are in °C, whatever the instrument's `unit`."""
    reached, shown = nominal if reached is None else reached, UNITS[unit]
    point = {
        "nominal": shown(nominal),
        "reference": [reached] * 4,
        "instrument": [shown(reached + error)] * 4,
    }
    instrument["unit"] = unit
    if procedure == "thermometer":
        return second(wide(point, instrument=instrument))
    if procedure == "sensor":
        point["instrument"] = [cvd(reached + error, **IEC_60751)] * 4
        return second(bare({}, wires=4, **instrument), points=[point])
    if procedure == "calibrator":
        point |= {"function": "measure", "sensor": "pt100", "resolution": 0.01, "wires": 4}
        sheet = {"procedure": "calibrator", "standards": {"simulator": exact()}}
    else:
        own = {"resolution": 0.1, "wavelength": 10, "size_of_source": 0, "short_term_stability": 0}
        instrument = own | instrument
        sheet = {
            "procedure": "radiation-thermometer",
            "standards": {"reference": exact()},
            "environment": {"temperature": 23, "temperature_half_width": 2},
            "source": source(-200, 1700, kind="blackbody", emissivity=1, emissivity_half_width=0),
        }
    return second(sheet, format=1, date=DAY, instrument=instrument, points=[point])


def fixed_points(coefficients=ZINC, **more):
    sheet = second(sprt(coefficients, **more))
    sheet["standards"]["bridge"] = meter(expanded=2e-5, drift_specification=1e-5)
    for point in sheet["points"]:
        point |= {"immersion": 0, "tpw_immersion": 0}
    return sheet


def sound(procedure):
    others = {
        "sprt": fixed_points,
        "blackbody": lambda: second(case("blackbody/pass")),
        "budget": lambda: second(budget({"u": 0.1}, nominal=100)),
        "survey": lambda: second(case("survey/bath")),
    }
    return others[procedure]() if procedure in others else compared(procedure, 100)


def findings(worksheet, code):
    return [finding for finding in evaluate(worksheet).findings if finding.code == code]
