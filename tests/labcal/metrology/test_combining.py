import math
import random

import GTC
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from labcal.metrology import evaluate
from labcal.metrology.convolution import half_width_95
from tests.labcal.metrology.sheets import budget, codes, first

INF = math.inf
SHAPES = {
    "rectangular": GTC.type_b.uniform,
    "triangular": GTC.type_b.triangular,
    "u-shaped": GTC.type_b.arcsine,
}


def random_term(rng):
    """A term as a worksheet states it, and as GTC does."""
    size, x, c = 10 ** rng.uniform(-3, 1), rng.uniform(-50, 50), rng.choice([1, -1, rng.uniform(-5, 5)])
    form = rng.choice(["readings", "u", "expanded", "resolution", *SHAPES])
    if form == "readings":
        readings = [rng.gauss(x, size) for _ in range(rng.randint(2, 12))]
        return {"readings": readings, "sensitivity": c}, c * GTC.type_a.estimate(readings)
    given, u = {
        "u": ({"u": size}, size),
        "expanded": ({"expanded": size, "k": 2.5}, size / 2.5),
        "resolution": ({"resolution": size}, GTC.type_b.uniform(size / 2)),
    }.get(form) or ({"half_width": size, "distribution": form}, SHAPES[form](size))
    doubt, dof = rng.choice([({}, INF), ({}, INF), ({"dof": 7}, 7), ({"reliability_percent": 10}, 50)])
    return {"estimate": x, "sensitivity": c, **given, **doubt}, c * GTC.ureal(x, u, dof)


@pytest.mark.parametrize("seed", range(10))
def test_random_budgets_agree_with_gtc(seed):
    rng = random.Random(seed)
    for _ in range(30):
        terms, quantities = zip(*(random_term(rng) for _ in range(rng.randint(1, 16))), strict=True)
        point, total = first(budget(*terms)), sum(quantities)
        assert (point.value, point.u) == approx((total.x, total.u), rel=1e-9)
        assert min(point.dof, 1e5) == approx(min(total.df, 1e5), rel=1e-7)
        assert point.k == round(GTC.reporting.k_factor(int(min(total.df, 1e4) + 1e-6), 95.45), 2)
        assert point.expanded == point.k * point.u
        assert 0.95 * point.expanded <= float(point.reported.expanded) <= 1.05 * point.expanded
        assert sum(row["share"] for row in point.budget) == approx(1)


@pytest.mark.parametrize(
    ("coverage", "dof", "k"),
    [
        # GUM table G.2, the column of 95.45 %.
        *[("student-t", dof, k) for dof, k in [(0.5, 13.97), (2, 4.53), (4.99, 2.87), (50, 2.05), (None, 2)]],
        ("student-t", 3.9999999, 2.87),
        ("k2-from-10", 9.9, 2.32),
        ("k2-from-10", 9.9999999, 2),
        ("k2", 1, 2),
        ("convolution", 4, 2.78),
        ("convolution", None, 1.96),
    ],
)
def test_the_coverage_factor(coverage, dof, k):
    point = first(budget({"u": 1, "dof": dof}, policy={"coverage": coverage}))
    assert point.k == k
    assert point.coverage_probability == (0.95 if coverage == "convolution" else 0.9545)


def test_type_a_of_the_mean_or_of_a_single_reading():
    term = {"readings": [1, 2, 3]}
    assert first(budget(term)).u == approx(1 / math.sqrt(3))
    assert first(budget(term, policy={"type_a": "single"})).u == approx(1)


@pytest.mark.parametrize("terms", [[], [{"u": 0}], [{"readings": [0.1] * 3}], [{"u": 1, "sensitivity": 0}]])
def test_a_budget_without_uncertainty_is_blocked(terms):
    assert codes(budget(*terms)) == {"missing-term"}
    assert evaluate(budget(*terms)).points == ()


@pytest.mark.parametrize("readings", [[], [1]])
def test_a_term_needs_two_readings(readings):
    assert codes(budget({"readings": readings}, {"u": 1})) == {"too-few-readings"}


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ([(1, "rectangular", INF)], 0.95 * math.sqrt(3)),
        ([(1, "rectangular", 3)], 0.95 * math.sqrt(3)),
        ([(1, "triangular", INF)], math.sqrt(6) * (1 - math.sqrt(0.05))),
        ([(0.6, "normal", INF), (0.8, "normal", INF)], 1.959964),
        ([(0.1, "normal", 1)] * 100, 10 * math.tan(0.475 * math.pi)),
        ([(0.6, "normal", 1), (0.8, "normal", 1)], 1.4 * math.tan(0.475 * math.pi)),
        *[
            ([(1, "normal", dof)], stats.t.ppf(0.975, dof))
            for dof in (0.3, 0.5, 1, 2, 2.5, 9, 61, 160, 161, 500)
        ],
    ],
)
def test_the_convolution_meets_closed_forms(terms, expected):
    assert half_width_95(terms) == approx(expected, rel=1e-3 if expected > 10 else 1e-4)


@pytest.mark.parametrize(
    ("distribution", "k"), [("rectangular", 1.65), ("triangular", 1.9), ("u-shaped", 1.41)]
)
def test_one_bounded_term_alone(distribution, k):
    term = {"half_width": 3, "distribution": distribution}
    assert first(budget(term, policy={"coverage": "convolution"})).k == k


@pytest.mark.parametrize("dof", [1, 2, 4, 30])
@pytest.mark.parametrize("part", [0.001, 0.05, 0.5, 0.99])
def test_a_rectangle_and_a_t_distribution_agree_with_direct_integration(dof, part):
    flat = math.sqrt(1 - part**2)
    a = flat * math.sqrt(3)
    ys = np.linspace(-a, a, 20001)

    def excess(x):
        return integrate.trapezoid(stats.t.cdf((x - ys) / part, dof), ys) / (2 * a) - 0.975

    expected = optimize.brentq(excess, 1, 20, xtol=1e-5)
    assert half_width_95([(flat, "rectangular", INF), (part, "normal", dof)]) == approx(expected, rel=6e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_convolution_of_random_budgets_agrees_with_random_draws(seed):
    rng, n = np.random.default_rng(seed), 400_000
    draws = {
        "normal": lambda dof: rng.standard_t(dof, n),
        "rectangular": lambda _: rng.uniform(-1, 1, n) * math.sqrt(3),
        "triangular": lambda _: rng.triangular(-1, 0, 1, n) * math.sqrt(6),
        "u-shaped": lambda _: np.sin(rng.uniform(0, 2 * math.pi, n)) * math.sqrt(2),
    }
    sizes = 10 ** rng.uniform(-1.5, 0, rng.integers(2, 7))
    terms = [(u, rng.choice(list(draws)), rng.choice([3.0, 9.0, 1e6])) for u in sizes / np.linalg.norm(sizes)]
    total = sum(u * draws[shape](dof) for u, shape, dof in terms)
    assert half_width_95(terms) == approx(np.quantile(abs(total), 0.95), rel=0.008)


def test_a_coverage_rule_that_understates_u_is_warned_of_and_one_that_overstates_it_is_not():
    assert codes(budget({"u": 1, "dof": 4}, policy={"coverage": "k2"})) == {"coverage-understated"}
    assert codes(budget({"u": 1, "dof": 11}, policy={"coverage": "k2"})) == set()  # 2.20: just 10 %
    coarse = budget({"resolution": 1})
    assert codes(coarse) == set()
    assert (first(coarse).k, first(coarse).convolution.k) == (2, 1.65)


def test_many_terms_of_very_few_degrees_of_freedom_are_computed_too():
    point = first(budget(*[{"u": 1 + i / 100, "dof": 0.3} for i in range(200)]))
    assert point.convolution.expanded > stats.t.ppf(0.975, 0.3)
