"""A fitted curve's u(t), against fits and finite differences that are written out here."""

from decimal import Decimal

import numpy as np
import pytest
from scipy.optimize import brentq

from labcal.metrology import evaluate, next_calibration
from labcal.metrology.curves.curve import Curve
from labcal.metrology.curves.tabulation import tabulate
from labcal.metrology.sensors import sensor
from labcal.metrology.worksheet.errors import parse
from tests.labcal.metrology.curves.sheets import bare, cvd, meter, ratio, with_curves, wr
from tests.labcal.metrology.rules.sheets import UNITS, ZINC, compared, fixed_points, second
from tests.labcal.metrology.sheets import calibration, certified, codes, first, standard

C = -4.183e-12
ARGON = {"a": -2e-4, "b": 1e-5}


def linear(basis, known=lambda t: 0):
    def fit(t, signals):
        rows = np.array([basis(x) for x in t])
        coefficients = np.linalg.lstsq(rows, signals - np.array([known(x) for x in t]), rcond=None)[0]
        return lambda x: known(x) + coefficients @ basis(x)

    return fit


def below_zero(t):
    return (t - 100) * t**3 * (t < 0)


def its90(t, signals):
    """Sub-range 8, and sub-range 4 where there are points below the water point."""
    water = np.abs(t).argmin()
    r_tpw = signals[water] / wr(t[water])
    w, found = signals / r_tpw, {}
    for number, side, last in ((8, t > 1, w - 1), (4, t < -1, np.log(w))):
        rows = np.stack([w - 1, (w - 1) * last], axis=-1)[side]
        if side.any():
            found[number] = dict(
                zip("ab", np.linalg.lstsq(rows, (w - wr(t))[side], rcond=None)[0], strict=True)
            )
    return lambda x: r_tpw * ratio(*((4, found[4]) if x < 0.01 and 4 in found else (8, found[8])), x)


def sprt_ohms(t):
    return 100 * (ratio(8, ZINC[8], t) if t > 0 else ratio(4, ARGON, t))


QUADRATIC = linear(lambda t: [1, t / 100, (t / 100) ** 2])
QUARTIC = linear(lambda t: [1, t / 100, (t / 100) ** 2, below_zero(t) / 1e8])
HELD = linear(lambda t: [1 + C * below_zero(t), t / 100, (t / 100) ** 2])
TYPE_K = linear(lambda t: [1, t / 100, (t / 100) ** 2], sensor("K").signal)
CVD = {"fit": "cvd", "wires": 4}
DEVIATION = {"fit": "deviation", "sensor": "K", "junction_half_width": 0, "inhomogeneity_percent": 0.01}
# The instrument, its true signal, the nominals, and the fit.
RUNS = {
    "cvd": (CVD, cvd, (0, 50, 100, 200, 400), QUADRATIC),
    "cvd with no spare point": (CVD, cvd, (0, 200, 400), QUADRATIC),
    "cvd clustered": (CVD, cvd, (0, 10, 20, 420), QUADRATIC),
    "cvd with C fitted": (CVD, cvd, (-80, -30, 0, 100, 200), QUARTIC),
    "cvd with C held": (CVD, cvd, (-20, 0, 100, 200), HELD),
    "deviation": (DEVIATION, lambda t: 1.001 * sensor("K").signal(t), (-40, 100, 400, 700, 900), TYPE_K),
    "its90": ({"fit": "its90", "subrange": 8, "wires": 4}, sprt_ohms, (0, 100, 230, 420), its90),
    "its90 on both sides": (
        {"fit": "its90", "subrange": [4, 8], "wires": 4}, sprt_ohms, (-180, -80, -40, 0, 230, 420), its90
    ),
}  # fmt: skip


def run(name, unit="°C", nominals=None, noise=0.01, seed=1, **more):
    instrument, signal, usual, _fit = RUNS[name]
    random, nominals = np.random.default_rng(seed), nominals or usual
    meters = {"meter": meter("mV" if "sensor" in instrument else "Ω")}
    sheet = second(bare({}, meters, **instrument, unit=unit), **more)
    for index, nominal in enumerate(nominals):
        t = nominal + (0.1 if nominal else 0.05)
        sheet["points"].append(
            {
                "nominal": UNITS[unit](nominal),
                # The points differ in u and in k.
                "reference": [t - 0.015 * index, t, t + 0.015 * index],
                "instrument": [signal(t + random.normal(0, noise))] * 3,
            }
        )
    return sheet


def propagated(name, result, at):
    """u(t) before and after the fit's scatter joins it."""
    _instrument, _signal, nominals, fit = RUNS[name]
    degree = 1.8 if result.points[0].unit == "°F" else 1
    u = np.array([point.u for point in result.points]) / degree
    t = np.array(result.details["fit"]["temperatures"])
    signals = np.array([point.details["signal"] for point in result.points])
    curve, step = fit(t, signals), 0.005

    def indicated(moved, x):
        return brentq(lambda y, signal: moved(y) - signal, x - 3, x + 3, args=(curve(x),), xtol=1e-11)

    moves = [[fit(t + side * step * row, signals) for side in (1, -1)] for row in np.eye(len(t))]
    h = np.array([[indicated(up, x) - indicated(down, x) for up, down in moves] for x in at]) / (2 * step)
    bare_u = np.max([np.interp(at, nominals, u), np.sqrt(h**2 @ u**2), np.abs(h @ u)], axis=0)
    return bare_u, np.hypot(bare_u, result.details["fit"]["residual_u"]), u.max()


def curve_of(sheet):
    details = evaluate(sheet).details
    return parse(Curve, details.get("fit", details)["curve"])


@pytest.mark.parametrize(("name", "unit"), [*((name, "°C") for name in RUNS), ("cvd with C held", "°F")])
def test_u_is_propagated_through_every_kind_of_fit(name, unit):
    sheet, nominals = run(name, unit), RUNS[name][2]
    result, at = evaluate(sheet), np.linspace(nominals[0], nominals[-1], 21)
    before, u, largest = propagated(name, result, at)
    fit = result.details["fit"]
    assert [row["at"] for row in fit["propagated"]] == pytest.approx(at)
    assert [row["u"] for row in fit["propagated"]] == pytest.approx(u, rel=1e-4)
    assert ("poorly-spaced-points" in codes(sheet)) == (before.max() > 1.5 * largest) == ("clustered" in name)
    assert (fit["residual_u"] == 0) == ("no spare" in name)


@pytest.mark.parametrize("name", ["cvd clustered", "cvd with C fitted", "deviation"])
def test_the_table_and_an_adopting_standard_use_it_with_the_largest_k(name):
    sheet = run(name)
    result, curve = evaluate(sheet), curve_of(sheet)
    factors = {point.k for point in result.points}
    assert len(factors) > 1
    rows = tabulate(curve, Decimal(37), "up")
    at = np.array([float(row.t) for row in rows])
    u = propagated(name, result, at)[1]
    assert curve.expanded(at) == pytest.approx(max(factors) * u, rel=1e-3)
    for row, expected in zip(rows, max(factors) * u, strict=True):
        assert expected * 0.999 <= float(row.expanded) <= expected * 1.1

    adopted = next_calibration(sheet, result.to_dict())
    later = compared("thermometer", 148)
    later["standards"] = {"reference": with_curves(adopted["unit"], y2025=adopted["curve"])}
    later["points"][0]["reference"] = [curve.function.signal(148)] * 3
    (term,) = (term for term in first(later).terms if term.key == "reference.calibration")
    assert term.contribution == pytest.approx(propagated(name, result, [148])[1][0], rel=1e-3)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("lowest", "held", "spare"), [(-30, False, 0), (-29.9, True, 1), (-1, True, 1)])
def test_c_is_fitted_only_from_minus_thirty_and_else_held(unit, lowest, held, spare):
    sheet = run("cvd", unit, (lowest, 30, 100, 200))
    fit = evaluate(sheet).details["fit"]
    assert (fit["coefficients"]["C"] == C, fit["c_held"], fit["spare_points"]) == (held, held, spare)
    assert bool(curve_of(sheet).c_held) == held
    t, signals = np.array(fit["temperatures"]), [point["instrument"][0] for point in sheet["points"]]
    expected = (HELD if held else QUARTIC)(t, np.array(signals))
    for x in (lowest, 0, 150):
        assert curve_of(sheet).function.signal(x) == pytest.approx(expected(x), abs=1e-6)


def test_there_is_no_c_with_no_nominal_below_zero():
    fit = evaluate(run("cvd")).details["fit"]
    assert (set(fit["coefficients"]), fit["c_held"]) == ({"R0", "A", "B"}, False)


@pytest.mark.parametrize("lowest", [-1, -2, -5, -30])
def test_a_noisy_fit_that_only_just_goes_below_zero_is_not_blocked(lowest):
    for seed in range(10):
        sheet = run("cvd", nominals=(lowest, 0, 50, 100, 200), noise=0.05, seed=seed)
        assert codes(sheet, "blocker") == set()
        assert curve_of(sheet).low == lowest


def test_a_mistyped_point_shows_as_a_poor_fit():
    sheet = run("cvd")
    assert codes(sheet) <= {"coverage-understated"}
    sheet["points"][2]["instrument"] = [cvd(102.1)] * 3
    assert "poor-fit" in codes(sheet, "warning")


@pytest.mark.parametrize("rounding", ["nearest", "up"])
@pytest.mark.parametrize(("sheet", "size"), [(run("cvd with no spare point"), 0.2), (fixed_points(), 0.002)])
def test_no_row_of_a_table_is_below_the_cmc_even_between_the_points(sheet, size, rounding):
    scope = [
        {"from": -10, "to": 500, "expanded": 0.61 * size, "per_degree": size / 1000},
        {"from": 60.5, "to": 70, "expanded": 1.51 * size},
    ]
    curve = curve_of(sheet | {"cmc": scope})
    for row in tabulate(curve, Decimal("0.5"), rounding):
        t = float(row.t)
        cmc = 1.51 * size if 60.5 <= t <= 70 else 0.61 * size + size / 1000 * t
        assert min(float(row.expanded), curve.expanded(t) * 1.0003) >= cmc - 1e-12
    assert curve.expanded(71) < 1.51 * size
    assert not curve.leaves_scope


def test_a_gap_in_the_scope_between_two_points_is_known():
    scope = [{"from": 0, "to": 210, "expanded": 0.01}, {"from": 300, "to": 400, "expanded": 0.01}]
    sheet = run("cvd", cmc=scope)
    assert "outside-scope" not in codes(sheet)
    assert curve_of(sheet).leaves_scope


def test_each_channel_has_its_own_u():
    sheet, other = run("cvd"), run("cvd clustered")
    coarse = standard(
        calibration(certified(-200, 0, 0.5), certified(1700, 0, 0.5), interpolation_half_width=0)
    )
    other["standards"]["reference"] = coarse
    alone = [evaluate(each).details["fit"]["propagated"] for each in (sheet, other)]
    sheet["points"] += [p | {"channel": "B", "standards": {"reference": coarse}} for p in other["points"]]
    assert [group["fit"]["propagated"] for group in evaluate(sheet).details["groups"]] == alone
