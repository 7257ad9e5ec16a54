"""The 95 % interval of a sum of independent, symmetric terms, with no random draws.

The sum's characteristic function φ is the product of the terms', and
P(|X| ≤ x) = (2/π) ∫ φ(t) sin(tx)/t dt (Gil-Pelaez 1951). The midpoint rule with step 2π/L is exact but
for the probability beyond L − x (Davies 1973), so L is set past the tails and t runs until φ has died.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import j0, kve, stdtrit

from labcal.metrology.terms import DIVISORS

Array = NDArray[np.float64]
PROBABILITY = 0.95
# Above this ν, a t distribution is a normal one corrected for its fourth cumulant.
_NEARLY_NORMAL = 160
# Below this ν, the interval is a million times u or more and means nothing.
_FEWEST_DOF = 0.2


def half_width_95(terms: Iterable[tuple[float, str, float]]) -> float:
    """Each term is (u, distribution, ν), scaled so that the root sum of squares of the u is near 1.

    >>> round(half_width_95([(1, "rectangular", math.inf)]), 3)
    1.645
    """
    flat: list[float] = []  # half-widths; a triangle is the sum of two equal rectangles
    arcsine: list[float] = []
    student: list[tuple[float, float]] = []
    variance = cumulant = 0.0
    for u, distribution, dof in terms:
        if u < 1e-12:
            continue
        if distribution == "rectangular":
            flat.append(u * DIVISORS[distribution])
        elif distribution == "triangular":
            flat += [u * DIVISORS[distribution] / 2] * 2
        elif distribution == "u-shaped":
            arcsine.append(u * DIVISORS[distribution])
        elif dof <= _NEARLY_NORMAL:
            student.append((u, max(dof, _FEWEST_DOF)))
        else:
            part = u * u / (1 - 2 / dof)
            variance += part
            cumulant += 6 * part**2 / (dof - 4)

    light = math.sqrt(variance + sum(a * a for a in flat) / 3 + sum(a * a for a in arcsine) / 2)
    widths = _widths(student)
    upper = 2.05 * light + sum(widths)
    farthest = 400 if any(dof < 1 for _u, dof in student) else 60
    tails = min(sum(u * _quantiles(dof)[1] for u, dof in student), farthest * upper)
    step = 2 * math.pi / (upper + 5.5 * light + tails)
    guess = math.hypot(1.9 * light, *widths)
    # A slight blur makes φ die even for a lone rectangle. It moves the answer by a few parts in a million.
    variance += max(guess / 500, upper / 1000) ** 2
    halves = np.arange(0.5, _end(variance, flat, student) / step + 1)
    t = halves * step

    squares = t * t
    phi = np.exp(-variance / 2 * squares)
    if cumulant:
        phi *= 1 + cumulant / 24 * squares * squares
    for half_width in flat:
        angles = half_width * t
        phi *= np.sin(angles) / angles
    for half_width in arcsine:
        phi *= j0(half_width * t)
    if student:
        phi *= _student_product(t, student)
    return _solve(t, phi * (2 / math.pi) / halves, guess, upper)


def _widths(student: list[tuple[float, float]]) -> list[float]:
    """95 % half-widths whose sum is at least that of the terms' sum. Below ν = 1, they more than add up."""
    widths = [u * _quantiles(dof)[0] for u, dof in student if dof >= 1]
    if wild := [(u * _quantiles(dof)[0], dof) for u, dof in student if dof < 1]:
        power = min(dof for _width, dof in wild)
        widths.append(1.01 * sum(width**power for width, _dof in wild) ** (1 / power))
    return widths


@lru_cache(maxsize=256)
def _quantiles(dof: float) -> tuple[float, float]:
    """Where the central 95 % of a t distribution ends, and where its tail is spent."""
    return float(stdtrit(dof, 0.975)), float(stdtrit(dof, 1 - 1e-5))


def _end(variance: float, flat: list[float], student: list[tuple[float, float]]) -> float:
    """A t beyond which φ is too small to matter."""
    end = 4.6 / math.sqrt(variance)
    if student:
        end = min(end, 11 / math.hypot(*(u * math.sqrt(min(dof, 1)) for u, dof in student)))
    product = 1.0
    for count, half_width in enumerate(sorted(flat, reverse=True)[:8], start=1):
        product *= half_width
        end = min(end, (1e4 / product) ** (1 / count))  # |sin(at)/at| ≤ 1/at
    return end


def _student_product(t: Array, student: list[tuple[float, float]]) -> Array:
    """Bessel functions are slow, so for many t it is interpolated: log(−log φ) is smooth in log t."""
    nodes = t if len(t) * len(student) < 20_000 else np.geomspace(t[0], t[-1], min(len(t), 500))
    product = np.prod([_student_function(u * nodes, dof) for u, dof in student], axis=0)
    if nodes is t:
        return np.asarray(product)
    decay = -np.log(product.clip(1e-300, 1 - 1e-15))
    return np.asarray(np.exp(-np.exp(np.interp(np.log(t), np.log(nodes), np.log(decay)))))


def _student_function(t: Array, dof: float) -> Array:
    """The characteristic function of Student's t (Hurst 1995)."""
    order = dof / 2
    overflow = 2 * math.exp((math.lgamma(order) - 600) / max(order, 1))  # of the Bessel function, near 0
    z = np.maximum(math.sqrt(dof) * t, overflow)
    scale = math.lgamma(order) + (order - 1) * math.log(2)
    return np.asarray(kve(order, z) * np.exp(order * np.log(z) - z - scale))


def _solve(t: Array, weights: Array, x: float, high: float) -> float:
    """Σ weights·sin(tx) = 95 %, by Newton's method kept within a bracket."""
    low, slopes = 0.0, weights * t
    for _step in range(60):
        angles = t * x
        excess, density = float(weights @ np.sin(angles)) - PROBABILITY, float(slopes @ np.cos(angles))
        low, high = (low, x) if excess > 0 else (x, high)
        if abs(excess) < 2e-5 and density > 0:
            return x - excess / density
        better = x - excess / density if density > 0 else high
        x = better if low < better < high else (low + high) / 2
    return x
