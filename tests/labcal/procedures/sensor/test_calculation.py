import numpy as np
import pytest

from labcal.metrology import evaluate
from labcal.metrology.curves.curve import Curve
from labcal.metrology.sensors import sensor
from tests.labcal.metrology.curves.sheets import bare, cvd, meter, ratio
from tests.labcal.metrology.sheets import (
    calibration,
    case,
    certified,
    codes,
    first,
    half_width,
    malformed,
    standard,
)

# IEC 60751 at 100 °C.
R100, SLOPE100 = 138.5055, 0.37928


def test_a_ratio_is_multiplied_by_the_resistors_certified_value():
    resistor = standard(calibration(certified(100, 0.002, 0.0004)), unit="Ω", drift_specification=0.0003)
    bridge = meter("Ω/Ω", correction=1e-5, expanded=2e-6)
    reading = R100 / 100.002 - 1e-5
    point = first(bare({100: reading}, {"resistor": resistor, "meter": bridge}, measured_as="ratio"))
    terms = {term.key: term.contribution for term in point.terms}
    assert point.value == pytest.approx(0, abs=1e-9)
    assert terms["resistor.calibration"] == pytest.approx(0.0002 * R100 / 100.002 / SLOPE100)
    assert terms["meter.calibration"] == pytest.approx(1e-6 * 100.002 / SLOPE100)
    in_ohms = bare(
        {100: (R100 - 0.01) / 100.002},
        {"resistor": resistor, "meter": meter(correction=0.01)},
        measured_as="ratio",
    )
    assert first(in_ohms).value == pytest.approx(0, abs=1e-9)
    assert malformed(bare({100: reading}, measured_as="ratio")).path == "standards.resistor"
    assert malformed(bare({100: R100}, {"resistor": resistor})).path == "standards.resistor"


def test_a_wheatstone_bridge_with_two_wires():
    arms = {"measured_as": "wheatstone", "arm_r1": 1000, "arm_r2": 100, "wires": 2}
    point = first(
        bare({100: (R100 + 0.35) * 10}, **arms, lead_resistance=0.35, lead_resistance_half_width=0.01)
    )
    assert (point.value, point.details["signal"]) == pytest.approx((0, R100), abs=1e-9)
    assert half_width(point, "instrument.leads") == pytest.approx(0.01 / SLOPE100)
    assert codes(bare({100: 1388}, **arms), "blocker") == {"missing-term"}
    assert codes(bare({100: 1388}, measured_as="wheatstone"), "blocker") == {"missing-term"}


@pytest.mark.parametrize(
    ("instrument", "path"),
    [
        ({"fit": "deviation"}, "instrument.fit"),
        ({"fit": "its90"}, "instrument.subrange"),
        ({"subrange": 8}, "instrument.subrange"),
        ({"resolution": 0.1}, "instrument.resolution"),
        ({"lead_resistance": 0.1, "wires": 4}, "instrument.lead_resistance"),
        ({"sensor": "thermistor"}, "instrument.sensor"),
        ({"sensor": "K"}, "standards.meter.unit"),
        ({"tolerance": {"offset": 0.1, "digits": 2}}, "instrument.tolerance.digits"),
        ({"sensor": "K", "wires": 2}, "instrument.wires"),
    ],
)
def test_keys_that_do_not_go_together(instrument, path):
    assert malformed(bare({100: R100}, **instrument)).path == path


@pytest.mark.parametrize(
    "sheet",
    [
        bare({100: 400}),
        bare({900: 390}),
        bare({30: 0.01}, {"meter": meter("mV")}, sensor="B", inhomogeneity_percent=0.02),
    ],
)
def test_outside_the_sensors_function(sheet):
    assert codes(sheet, "blocker") == {"outside-sensor-range"}


def test_callendar_van_dusen_comes_back_in_both_forms():
    fit = evaluate(bare({t: cvd(t) for t in (-80.2, -40, 0.1, 100, 250.3)}, fit="cvd")).details["fit"]
    assert fit["coefficients"] == pytest.approx(
        {"R0": 100.02, "A": 3.91e-3, "B": -5.8e-7, "C": -4e-12}, rel=1e-9, abs=0
    )
    alpha, delta, beta = fit["callendar"].values()
    x = -80 / 100
    assert 100.02 * (1 + alpha * (-80 - delta * x * (x - 1) - beta * (x - 1) * x**3)) == pytest.approx(
        cvd(-80), abs=1e-9
    )
    assert (fit["curve"]["from"], fit["curve"]["to"]) == (-80, 250)


def test_c_is_fitted_only_for_a_nominal_below_zero():
    sheet = bare({t: cvd(t) for t in (-0.2, 50, 100)}, fit="cvd")
    assert list(evaluate(sheet).details["fit"]["coefficients"]) == ["R0", "A", "B"]
    assert codes(sheet) == {"no-spare-point"}


def test_residuals_and_the_curves_uncertainty():
    t = np.array([0, 50, 100, 150, 200.0])
    measured = np.array([cvd(each) for each in t]) + np.array([0, 0, 0.02, 0, 0])
    result = evaluate(bare(dict(zip(t.tolist(), measured.tolist(), strict=True)), fit="cvd"))
    line = np.polynomial.Polynomial.fit(t, measured, 2)
    residuals = (measured - line(t)) / line.deriv()(t)
    assert result.details["fit"]["residuals"] == pytest.approx(residuals)
    between = (result.points[0].u + result.points[1].u) / 2
    curve = Curve.model_validate(result.details["fit"]["curve"])
    assert curve.u(25) == pytest.approx(np.hypot(between, np.sqrt(residuals @ residuals / 2)))


def test_an_its90_fit_takes_r_tpw_from_the_point_near_water():
    low, high = {"a": -0.0195, "b": -1.7e-4}, {"a": -0.0194, "b": -2.1e-4}
    signals = {
        t: 100 * ratio(4 if t < 0 else 8, low if t < 0 else high, t) for t in (-80, -40, 0.01, 100, 230, 400)
    }
    fit = evaluate(bare(signals, fit="its90", subrange=[4, 8])).details["fit"]
    assert fit["r_tpw"] == pytest.approx(100, abs=2e-6)
    assert list(fit["coefficients"].values()) == pytest.approx([*low.values(), *high.values()], rel=2e-3)
    alone = evaluate(bare({t: r for t, r in signals.items() if t > 0}, fit="its90", subrange=8)).details[
        "fit"
    ]
    assert alone["coefficients"] == pytest.approx(high, rel=1e-3)
    assert alone["spare_points"] == 1


@pytest.mark.parametrize(
    ("temperatures", "instrument"),
    [
        ((0, 100), {"fit": "cvd"}),
        ((-40, 0, 100), {"fit": "cvd"}),
        ((2, 100, 200), {"fit": "its90", "subrange": 8}),
        ((0, 100), {"fit": "its90", "subrange": 8}),
        ((0, 100, 300), {"fit": "its90", "subrange": 9}),
        ((-40, 0, 100, 200), {"fit": "its90", "subrange": [4, 8]}),
    ],
)
def test_points_that_cannot_give_the_fit_are_blocked_even_before_they_are_measured(temperatures, instrument):
    sheet = bare({t: cvd(t) for t in temperatures}, **instrument)
    assert codes(sheet, "blocker") == {"wrong-points"}
    assert len(evaluate(sheet).points) == len(temperatures)
    sheet["points"][0]["instrument"] = []
    assert codes(sheet, "blocker") == {"wrong-points", "too-few-readings"}


def test_each_channel_has_its_own_fit():
    sheets = [bare({t: cvd(t, r0) for t in (0, 50, 100, 150)}, fit="cvd") for r0 in (100.0, 100.05)]
    points = [
        p | {"channel": name} for name, sheet in zip("AB", sheets, strict=True) for p in sheet["points"]
    ]
    groups = evaluate(sheets[0] | {"points": points}).details["groups"]
    assert {g["channel"]: g["fit"]["coefficients"]["R0"] for g in groups} == pytest.approx(
        {"A": 100, "B": 100.05}
    )


def test_fahrenheit_changes_the_result_but_not_the_curve():
    sheet = case("sensor/pt100")
    celsius = evaluate(sheet)
    sheet["instrument"]["unit"] = "°F"
    for point in sheet["points"]:
        point["nominal"] = point["nominal"] * 1.8 + 32
    result = evaluate(sheet)
    assert [x for p in result.points for x in (p.value, p.u)] == pytest.approx(
        [1.8 * x for p in celsius.points for x in (p.value, p.u)]
    )
    curves = [Curve.model_validate(each.details["fit"]["curve"]) for each in (result, celsius)]
    assert curves[0].function.signal(150) == pytest.approx(curves[1].function.signal(150), abs=1e-7)
    assert curves[0].u(150) == pytest.approx(curves[1].u(150))


def test_a_thermocouples_curve_gives_its_readings_back():
    emfs = {t: sensor("S").signal(t) + 0.001 + 2e-6 * t - 1e-9 * t**2 for t in (300, 600, 900, 1200)}
    sheet = bare(emfs, {"meter": meter("mV")}, sensor="S", fit="deviation", inhomogeneity_percent=0.02)
    curve = Curve.model_validate(evaluate(sheet).details["fit"]["curve"])
    assert curve.function.temperature(list(emfs.values())) == pytest.approx(list(emfs), abs=1e-6)
