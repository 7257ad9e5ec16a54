"""Made-up sensors, with ITS-90's deviation functions written out apart from the code under test."""

from math import log

from scipy.optimize import brentq

from labcal.metrology.curves.subranges import CELL_TEMPERATURES
from labcal.metrology.sensors.its90 import WR_WITH_MARGIN
from tests.labcal.metrology.sheets import DAY, calibration, certified, source, standard

wr = WR_WITH_MARGIN.signal
CELLS = {
    1: "e-H2 ~17.0K ~20.3K Ne O2 Ar Hg", 2: "e-H2 Ne O2 Ar Hg", 3: "O2 Ar Hg", 4: "Ar Hg", 5: "Hg Ga",
    6: "Sn Zn Al Ag", 7: "Sn Zn Al", 8: "Sn Zn", 9: "In Sn", 10: "In", 11: "Ga",
}  # fmt: skip


def deviation(number, k, w):
    x, ln = w - 1, log(w)
    if number == 4:
        return k["a"] * x + k["b"] * x * ln
    total = k["a"] * x + k.get("b", 0) * x**2 + k.get("c", 0) * x**3
    offset = {1: 2, 2: 0, 3: 1}.get(number, 0)
    total += sum(k.get(f"c{i}", 0) * ln ** (i + offset) for i in range(1, 6))
    if number == 6:
        total += k["d"] * max(w - ratio(7, k, 660.323), 0) ** 2
    return total


def ratio(number, k, t):
    return brentq(
        lambda w: w - deviation(number, k, w) - wr(t), wr(t) * 0.7, wr(t) * 1.5, xtol=1e-18, rtol=1e-15
    )


def cell(name, correction=0.0, expanded=0.001):
    return standard(
        calibration(certified(CELL_TEMPERATURES[name], correction, expanded)), drift_specification=1e-4
    )


def sprt(coefficients, r_tpw=25.5, instrument=None, **more):
    """A perfect run of a thermometer with `coefficients` by sub-range, such as {8: {"a": …, "b": …}}."""
    ratios = {
        name: ratio(number, k, CELL_TEMPERATURES[name])
        for number, k in coefficients.items()
        for name in CELLS[number].split()
    }
    numbers = list(coefficients)
    return {
        "format": 1,
        "procedure": "sprt-fixed-point",
        "date": DAY,
        "instrument": {"subrange": numbers if len(numbers) > 1 else numbers[0], **(instrument or {})},
        "standards": {"TPW": cell("TPW", expanded=0.0002), **{name: cell(name) for name in ratios}},
        "points": [
            {"fixed_point": name, "resistance": [w * r_tpw] * 2, "tpw": [r_tpw] * 2}
            for name, w in ratios.items()
        ],
        **more,
    }


def cvd(t, r0=100.02, a=3.91e-3, b=-5.8e-7, c=-4e-12):
    return r0 * (1 + a * t + b * t**2 + (c * (t - 100) * t**3 if t < 0 else 0))


def cvd_curve(r0=100.02, **more):
    return {
        "kind": "cvd",
        "from": -40,
        "to": 200,
        "coefficients": {"R0": r0, "A": 3.91e-3, "B": -5.8e-7, "C": -4e-12},
        "uncertainty": [{"at": -40, "expanded": 0.01, "k": 2}, {"at": 200, "expanded": 0.034, "k": 2}],
        **more,
    }


def with_curves(unit="Ω", **curves_by_date):
    """A standard whose calibrations are curves; `y2025=curve` is of 1 September 2025."""
    calibrations = [
        {"date": f"{year[1:]}-09-01", "due": "2026-09-01", "curve": curve}
        for year, curve in curves_by_date.items()
    ]
    return standard(*calibrations, unit=unit, drift_specification=0.002)


def meter(unit="Ω", correction=0.0, expanded=0.002, **more):
    points = certified(-10, correction, expanded), certified(500, correction, expanded)
    return standard(calibration(*points), **{"unit": unit, "drift_specification": 0.001} | more)


def bare(signals, standards=None, **instrument):
    """`signals` are the readings by temperature, against a perfect reference."""
    reference = standard(calibration(certified(-200), certified(1700), interpolation_half_width=0))
    probe = {"sensor": "pt100", "diameter": 3, "immersion": 150, "short_term_stability": 0}
    return {
        "format": 1,
        "procedure": "sensor-comparison",
        "date": DAY,
        "instrument": probe | instrument,
        "standards": {"reference": reference, "meter": meter(), **(standards or {})},
        "source": source(-200, 1700),
        "points": [
            {"nominal": round(t), "reference": [t] * 3, "instrument": [x] * 3} for t, x in signals.items()
        ],
    }
