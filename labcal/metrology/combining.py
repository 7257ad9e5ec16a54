"""From a budget's terms to u, ν, k and U (GUM 5.1.2, 6.2 and annex G)."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from scipy.special import stdtrit

from labcal.metrology.convolution import half_width_95
from labcal.metrology.reporting.rounding import NOISE
from labcal.metrology.terms import Term
from labcal.metrology.worksheet.blocks import CoverageRule

TWO_SIGMA = 0.9545
# Student's t rounds to 2.00 from here up.
_MANY_DOF = 1000


class Combined(NamedTuple):
    u: float
    dof: float
    k: float
    expanded: float
    coverage_probability: float


def combine(terms: Sequence[Term], coverage: CoverageRule) -> Combined:
    """The terms are taken as uncorrelated."""
    contributions = [term.sensitivity * term.u for term in terms]
    u = math.hypot(*contributions)
    if u == 0:
        return Combined(0.0, math.inf, 2.0, 0.0, TWO_SIGMA)
    # Welch–Satterthwaite (G.2b), in ratios so that no fourth power overflows.
    inverse = sum(
        [(c / u) ** 4 / t.dof for c, t in zip(contributions, terms, strict=True) if t.dof < math.inf]
    )
    dof = 1 / inverse if inverse > 1e-300 else math.inf
    if coverage == "convolution":
        k = convolution_factor(terms, u)
        return Combined(u, dof, k, k * u, 0.95)
    whole = truncated(dof)
    two = coverage == "k2" or (coverage == "k2-from-10" and whole >= 10) or whole >= _MANY_DOF
    k = 2.0 if two else _student(whole)
    return Combined(u, dof, k, k * u, TWO_SIGMA)


def convolution_factor(terms: Sequence[Term], u: float) -> float:
    """The k of the central 95 % of the sum's true distribution."""
    return round(half_width_95([(term.contribution / u, term.distribution, term.dof) for term in terms]), 2)


def truncated(dof: float) -> float:
    """ν as a whole number, at least 1 (GUM G.6.4).

    >>> truncated(3.9999999999999996), truncated(4.9), truncated(0.5)
    (4, 4, 1)
    """
    return dof if dof == math.inf else max(1, math.floor(dof + NOISE))


@cache
def _student(dof: float) -> float:
    return round(float(stdtrit(dof, (1 + TWO_SIGMA) / 2)), 2)
