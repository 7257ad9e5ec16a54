from decimal import Decimal

import numpy as np
import pytest

from labcal.metrology import MalformedWorksheet, evaluate
from labcal.metrology.curves.curve import Curve
from labcal.metrology.curves.sprt import Sprt
from labcal.metrology.curves.subranges import subranges_of
from labcal.metrology.curves.tabulation import tabulate
from labcal.metrology.worksheet.errors import parse
from tests.labcal.metrology.curves.sheets import cvd, cvd_curve, deviation, ratio, sprt, wr
from tests.labcal.metrology.sensors.tables import published

LOW, HIGH = {"a": -0.01951465, "b": -0.0001742478}, {"a": -0.01949075, "b": -0.0002148739}
NAMED = {"a4": LOW["a"], "b4": LOW["b"], "a8": HIGH["a"], "b8": HIGH["b"]}
PRT = {
    "kind": "its90",
    "from": -189.3442,
    "to": 420,
    "r_tpw": 99.9968,
    "subrange": [4, 8],
    "coefficients": NAMED,
    "uncertainty": [{"at": 0, "expanded": 0.02, "k": 2}],
}


def refusal(curve):
    with pytest.raises(MalformedWorksheet) as caught:
        parse(Curve, curve)
    return caught.value


def row(t, signal):
    return [{"at": t, "signal": f"{signal:.4f}"}]


def test_a_published_table_is_reproduced_from_the_argon_point_up():
    t, resistance, _slope = published("prt-table-sr4-sr8.csv")
    above = t >= -189.3442
    prt = Sprt.named(99.9968, subranges_of([4, 8]), NAMED, (-189.3442, t.max()))
    assert np.abs(prt.signal(t[above]) - resistance[above]).max() <= 0.00005
    printed = {float(each.t): float(each.signal) for each in tabulate(parse(Curve, PRT), Decimal(1))}
    assert max(abs(printed[at] - r) for at, r in zip(t, resistance, strict=True) if at in printed) <= 0.0001


def test_the_deviation_function_is_evaluated_at_w():
    function = parse(Curve, PRT).function
    assert function.signal(400) == pytest.approx(99.9968 * ratio(8, HIGH, 400), abs=1e-9)
    assert function.temperature(99.9968 * ratio(4, LOW, -150)) == pytest.approx(-150, abs=1e-8)
    assert function.slope(400) == pytest.approx((function.signal(400.01) - function.signal(399.99)) / 0.02)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (cvd_curve(cvd(0.01), check_points=row(100, cvd(100))), "R(TPW) was entered as R0"),
        (
            PRT | {"r_tpw": 99.9929, "check_points": row(100, 99.9968 * ratio(8, HIGH, 100))},
            "R0 was entered as R(TPW)",
        ),
        (PRT | {"check_points": row(400, 99.9968 * ratio(8, LOW, 400))}, "each other's place"),
        (PRT | {"check_points": row(400, 99.9968 * (wr(400) + deviation(8, HIGH, wr(400))))}, "at Wr"),
        (PRT | {"check_points": row(-150, 99.9968 * ratio(5, LOW, -150))}, "sub-range 5"),
        (PRT | {"check_points": row(400, 246)}, "each digit"),
    ],
)
def test_a_row_of_the_certificates_table_shows_up_a_slip(curve, words):
    error = refusal(curve)
    assert error.path == "check_points[0].signal" and words in error.cause


def test_a_right_row_is_accepted_to_its_own_digits():
    true = 99.9968 * ratio(8, HIGH, 400)
    for signal in (f"{true:.5f}", f"{true:.1f}"):
        assert parse(Curve, PRT | {"check_points": [{"at": 400, "signal": signal}]}).check_points


@pytest.mark.parametrize(
    ("curve", "path"),
    [
        (cvd_curve(r_tpw=100), "r_tpw"),
        (PRT | {"coefficients": NAMED | {"R0": 100}}, "coefficients.R0"),
        (PRT | {"subrange": [4, 9], "to": 230}, "coefficients.a8"),
        (PRT | {"coefficients": {"a4": 0, "b4": 0, "a8": 0}}, "coefficients.b8"),
        (PRT | {"coefficients": NAMED | {"b8": -2.148739}}, "coefficients"),
        (PRT | {"to": 500}, "to"),
        (PRT | {"from": -200}, "from"),
        (cvd_curve(coefficients={"R0": 100, "A": 3.9e-3, "B": -5.8e-7}), "coefficients.C"),
        (cvd_curve(coefficients={"R0": 100, "A": 3.9e-2, "B": -5.8e-7, "C": 0}), "coefficients"),
        (cvd_curve(coefficients={"R0": 0, "A": 0, "B": 0, "C": 0}), "coefficients.R0"),
        (cvd_curve(to=400), "uncertainty"),
        (cvd_curve(to=-40), "to"),
        (
            cvd_curve(kind="deviation", sensor="S", coefficients={"a0": 1.2, "a1": 0.003, "a2": 0}),
            "coefficients",
        ),
        (cvd_curve(kind="deviation", sensor="B", coefficients={"a0": 0, "a1": 0, "a2": 0}), "from"),
        (
            cvd_curve(
                kind="lamp",
                coefficients=None,
                table=[{"at": 0, "current": 2}, {"at": 200, "current": 1}],
                **{"from": 0},
            ),
            "table",
        ),
    ],
)
def test_what_is_no_curve_is_refused_at_its_key(curve, path):
    assert refusal(curve).path == path


def test_alpha_delta_and_beta_give_the_standard_pt100():
    curve = cvd_curve(coefficients={"R0": 100, "alpha": 0.00385055, "delta": 1.499786, "beta": 0.10863})
    assert parse(Curve, curve).function.signal([-40, 200]) == pytest.approx([84.2707, 175.856], abs=1e-4)


def test_a_table_keeps_to_the_range_and_the_step():
    rows = tabulate(parse(Curve, cvd_curve()), Decimal(75))
    assert [each.t for each in rows] == ["-40", "0", "75", "150", "200"]
    assert rows[1] == ("0", "100.0200", "0.391078", "0.014")
    for step in ("0", "-1", "0.001", "NaN"):
        with pytest.raises(ValueError, match=r"at least 0\.02 °C"):
            tabulate(parse(Curve, cvd_curve()), Decimal(step))


def test_the_printed_coefficients_reproduce_the_table_down_to_hydrogen():
    made = {
        "a": -1.5e-4,
        "b": 1.1e-5,
        "c1": 1.23456789e-7,
        "c2": 3.1e-8,
        "c3": 3.3e-9,
        "c4": 1.7e-10,
        "c5": 4e-12,
    }
    curve = evaluate(sprt({1: made})).details["curve"]
    printed = {
        name.removesuffix("1") if name[0] != "c" else name: k for name, k in curve["coefficients"].items()
    }
    for each in tabulate(parse(Curve, curve), Decimal(20)):
        half_digit = 0.51 * 10.0 ** Decimal(each.signal).as_tuple().exponent
        assert float(each.signal) == pytest.approx(
            curve["r_tpw"] * ratio(1, printed, float(each.t)), abs=half_digit
        )
