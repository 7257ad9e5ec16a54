import copy

import numpy as np
import pytest
from scipy.optimize import brentq

from labcal.metrology import evaluate
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, SUBRANGES
from labcal.metrology.sensors.its90 import WR_WITH_MARGIN
from tests.labcal.metrology.curves.sheets import CELLS, cell, deviation, meter, ratio, sprt, wr
from tests.labcal.metrology.sheets import codes, half_width, malformed

ZINC = {8: {"a": -2e-4, "b": -1e-5}}
slope = WR_WITH_MARGIN.slope


def random_coefficients(number, chance):
    """Of a real thermometer's size; each power of ln W, which reaches −6.7, takes a smaller one."""
    sizes = {"a": 2e-4, "b": 2e-5, "c": 5e-6, "d": 3e-5}
    for i in range(1, 6):
        sizes[f"c{i}"] = 1e-5 / 6.7 ** (i + {1: 2, 3: 1}.get(number, 0))
    return {
        letter: sizes[letter] * chance.uniform(0.2, 1) * chance.choice([-1, 1])
        for letter in SUBRANGES[number].letters
    }


@pytest.mark.parametrize("number", CELLS)
def test_random_coefficients_come_back(number):
    chance = np.random.default_rng(number)
    for _ in range(8):
        made, r_tpw = random_coefficients(number, chance), chance.uniform(0.25, 100)
        result = evaluate(sprt({number: made}, r_tpw))
        assert not result.blocked
        assert result.details["coefficients"] == pytest.approx(made, rel=1e-5, abs=0)
        assert result.details["r_tpw"] == pytest.approx(r_tpw, rel=1e-14)


def test_a_low_and_a_high_sub_range_together_keep_their_numbers():
    result = evaluate(sprt({4: {"a": -1.5e-4, "b": 2e-5}} | ZINC)).details
    assert result["coefficients"] == pytest.approx({"a4": -1.5e-4, "b4": 2e-5, "a8": -2e-4, "b8": -1e-5})
    assert (result["curve"]["from"], result["curve"]["to"]) == (-189.3442, 419.527)
    assert "a low one" in malformed(sprt(ZINC, instrument={"subrange": [7, 8]})).cause


@pytest.mark.parametrize("number", CELLS)
def test_the_propagated_uncertainty_is_each_fixed_points_own_there(number):
    result = evaluate(sprt({number: random_coefficients(number, np.random.default_rng(1))}))
    rows = {row["at"]: row for row in result.details["propagated"]}
    for point in (*result.points, result.details["water"]):
        if (number, point.details.get("fixed_point")) != (2, "e-H2"):  # measured, but below the sub-range
            assert (rows[point.nominal]["u"], rows[point.nominal]["expanded"]) == pytest.approx(
                (point.u, point.expanded), rel=1e-4
            )


@pytest.mark.parametrize("number", CELLS)
def test_the_propagated_uncertainty_agrees_with_a_monte_carlo_run(number):
    """Each trial calibrates in cells that are wrong by a draw, then reads the true thermometer."""
    chance, trials = np.random.default_rng(number), 4000
    made = random_coefficients(number, chance)
    result = evaluate(sprt({number: made}))
    rows = result.details["propagated"][3::7]
    zero = dict.fromkeys(made, 0.0)

    def basis(w):
        if number == 6:
            return [w - 1, (w - 1) ** 2, (w - 1) ** 3, max(w - ratio(7, made, 660.323), 0) ** 2]
        return [deviation(number, zero | {letter: 1.0}, w) for letter in made]

    true_w = [ratio(number, made, row["at"]) for row in rows]
    errors = []
    # The bases are smooth, so they are taken once at the true W and once a little off it.
    cells_w, step = np.array([point.value for point in result.points]), 1e-6
    bases = [np.array([basis(w * f) for w in ws]) for ws in (cells_w, true_w) for f in (1, 1 + step)]
    nominals, u = np.array([p.nominal for p in result.points]), np.array([p.u for p in result.points])
    believed = wr(nominals + u * chance.normal(size=(trials, len(u))))
    water = result.details["water"].u * 0.0039885 * chance.normal(size=trials)
    for reference, e in zip(believed, water, strict=True):
        at_cells, at_rows = (bases[i] + (bases[i + 1] - bases[i]) * e / step for i in (0, 2))
        found = np.linalg.solve(at_cells, cells_w * (1 + e) - reference)
        errors.append(np.array(true_w) * (1 + e) - at_rows @ found)
    scatter = np.std(errors, axis=0) / slope([row["at"] for row in rows])
    np.testing.assert_allclose([row["u"] for row in rows], scatter, rtol=0.05)


def test_the_budget_term_by_term():
    sheet = sprt(ZINC)
    sheet["standards"]["bridge"] = meter(expanded=2e-5, drift_specification=1e-5)
    zinc, w = sheet["points"][1], ratio(8, ZINC[8], 419.527)
    zinc["resistance"] = [w * 25.50004 + d for d in (-1e-5, 1e-5)]
    zinc["tpw"] = [25.50004 + d for d in (-2e-5, 2e-5)]
    result, per_ohm, water = evaluate(sheet), 1 / (25.50004 * slope(419.527)), w * 0.0039885 / slope(419.527)
    assert {term.key: term.contribution for term in result.points[1].terms} == pytest.approx(
        {
            "resistance.repeatability": 1e-5 * per_ohm,
            "tpw.repeatability": 2e-5 * w * per_ohm,
            "Zn.calibration": 5e-4,
            "Zn.drift": 1e-4 / 3**0.5,
            "TPW.calibration": 1e-4 * water,
            "TPW.drift": 1e-4 / 3**0.5 * water,
            "bridge.calibration": 1e-5 * per_ohm,
            "bridge.drift": 1e-5 / 3**0.5 * per_ohm,
            "r_tpw.change": 4e-5 / 3**0.5 * w * per_ohm,
        }
    )
    assert result.points[1].reported.value == f"{w:.8f}"
    assert result.details["r_tpw"] == pytest.approx(25.50004, abs=1e-12)
    assert result.details["r_tpw_spread"] == pytest.approx(4e-5 / 25.5 / 0.0039885, rel=1e-4)


def test_a_bridges_correction_is_a_term_and_leaves_w_alone():
    sheet = sprt(ZINC)
    plain = evaluate(sheet).points[1].value
    sheet["standards"]["bridge"] = meter(correction=1e-4)
    point = evaluate(sheet).points[1]
    assert point.value == plain
    moved = (plain * 25.5 + 1e-4) / (25.5 + 1e-4) - plain
    assert half_width(point, "bridge.correction") == pytest.approx(abs(moved) / slope(419.527), rel=1e-4)


def test_self_heating_is_extrapolated_away():
    sheet = sprt(ZINC, instrument={"current_ma": 1, "second_current_ma": 2})
    for point in sheet["points"]:
        for key, heating in (("resistance", 3e-4), ("tpw", 1e-4)):
            cold = point[key][0]
            point[key], point[f"{key}_second_current"] = [cold + heating] * 2, [cold + 4 * heating] * 2
    result = evaluate(sheet).details
    assert result["coefficients"] == pytest.approx(ZINC[8], rel=1e-7)
    assert (result["r_tpw"], result["curve"]["current_ma"]) == pytest.approx((25.5, 0))
    del sheet["points"][0]["tpw_second_current"]
    assert codes(sheet, "blocker") == {"too-few-readings"}
    del sheet["instrument"]["second_current_ma"]
    assert malformed(sheet).path == "points[0].resistance_second_current"


def test_the_cells_corrections_and_heads_set_the_temperatures():
    sheet = sprt(ZINC)
    sheet["standards"] |= {"Zn": cell("Zn", -0.002), "TPW": cell("TPW", -0.0001)}
    # Table 2 of ITS-90: zinc rises by 2.7 mK a metre, and water falls by 0.73.
    sheet["points"][1] |= {"immersion": 180, "resistance": [25.5 * ratio(8, ZINC[8], 419.525486)] * 2}
    for point in sheet["points"]:
        point |= {"tpw_immersion": 250, "tpw": [25.5 * (1 - 0.0039885 * 0.0002825)] * 2}
    result = evaluate(sheet)
    assert result.points[1].details["temperature"] == pytest.approx(419.525486, abs=1e-9)
    assert result.details["coefficients"] == pytest.approx(ZINC[8], rel=1e-7)


def test_an_extra_terms_estimate_is_in_degrees():
    plain = evaluate(sprt(ZINC)).points[0].value
    shifted = evaluate(sprt(ZINC, extra_terms=[{"name": "Heat flux", "estimate": 0.001, "u": 1e-4}])).points[
        0
    ]
    assert brentq(lambda t: wr(t) - wr(231.928) - (shifted.value - plain), 231, 233) == pytest.approx(
        231.929, abs=1e-7
    )


@pytest.mark.parametrize(
    ("coefficients", "met"),
    [
        ({11: {"a": -5e-4}}, True),
        ({11: {"a": -7e-4}}, False),
        ({8: {"a": -7e-4, "b": 0}}, False),
        ({4: {"a": -5e-4, "b": 0}}, True),
        ({4: {"a": -7e-4, "b": 0}}, False),
        ({4: {"a": -5e-4, "b": 0}, 11: {"a": -7e-4}}, True),
        ({6: {"a": -5e-4, "b": 0, "c": 0, "d": 0}}, True),
        ({6: {"a": -5e-4, "b": 0, "c": 0, "d": -1e-3}}, False),
    ],
)
def test_purity(coefficients, met):
    sheet = sprt(coefficients)
    assert evaluate(sheet).details["purity"]["met"] is met
    assert ("purity-not-met" in codes(sheet, "warning")) is not met


def test_the_points_must_be_the_sub_ranges():
    sheet = sprt(ZINC)
    for points in ([], sheet["points"][:1], sheet["points"] + sheet["points"][:1]):
        result = evaluate(sheet | {"points": points})
        assert {f.code for f in result.findings} == {"wrong-points"}
        assert len(result.points) == len(points) and result.details["coefficients"] is None
    assert codes(sheet | {"instrument": {"subrange": 9}}) == {"wrong-points"}


def test_slips_at_the_bench_are_blocked():
    sheet = sprt(ZINC)
    swapped, wrong_cell, half_filled = (copy.deepcopy(sheet) for _ in range(3))
    tin, zinc = swapped["points"]
    tin["resistance"], zinc["resistance"] = zinc["resistance"], tin["resistance"]
    wrong_cell["standards"]["Zn"] = cell("Al")
    half_filled["points"][1] = {"fixed_point": "Zn"}
    assert codes(swapped, "blocker") == {"outside-sensor-range"}
    assert codes(wrong_cell, "blocker") == {"outside-certified-range"}
    assert codes(half_filled, "blocker") == {"too-few-readings"}
    tin["resistance"] = zinc["resistance"]
    assert codes(swapped, "blocker") == {"outside-sensor-range"}
    del sheet["standards"]["Sn"]
    assert malformed(sheet).path == "standards.Sn"


def test_the_curve_claims_no_less_than_the_cmc():
    result = evaluate(sprt(ZINC, cmc=[{"from": 0, "to": 420, "expanded": 0.005}]))
    rows = {row["at"]: row["expanded"] for row in result.details["curve"]["uncertainty"]}
    assert [rows[CELL_TEMPERATURES[name]] for name in ("TPW", "Sn", "Zn")] == pytest.approx([0.005] * 3)
