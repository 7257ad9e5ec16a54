"""A computed U(t) as a curve's rows of `uncertainty`: floored at the CMC, and as few as will describe it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from labcal.metrology.reporting.rounding import decimal
from labcal.metrology.reporting.scope import cmc_along, ends_of
from labcal.metrology.sensors.base import Array
from labcal.metrology.worksheet.blocks import CmcRange
from labcal.metrology.worksheet.errors import parse

# U is tried at this many even steps, and straight lines between the rows meet it to this part of itself.
STEPS, CLOSENESS = 400, 2e-4
MOST_ROWS = 2000
# How far past a range's end, in °C, its CMC has given way to the next.
_BESIDE = 0.001
_UPWARDS = Context(prec=6, rounding=ROUND_CEILING)


def uncertainty_rows(
    expanded: Callable[[Array], Array],
    k: Callable[[Array], Array],
    *,
    span: tuple[float, float],
    knots: Iterable[float],
    cmc: Sequence[Mapping[str, Any]] | None,
) -> list[dict[str, float]]:
    """Rows over `span`, with one at each of `knots` inside it. All are in °C."""
    ranges = [parse(CmcRange, row) for row in cmc or ()]
    beside_ends = (end + step for end in ends_of(ranges) for step in (-_BESIDE, 0, _BESIDE))
    corners = np.array([*span, *knots, *beside_ends]).clip(*span).round(6)
    t = np.unique([*corners, *np.linspace(*span, STEPS + 1).round(3).clip(*span).round(6)])
    claimed, factors = np.fmax(expanded(t), cmc_along(ranges, t)), k(t)
    kept = _thinned(t, claimed, np.isin(t, corners))
    return [
        {
            "at": float(at),
            "expanded": float(_UPWARDS.plus(decimal(float(f"{size:.12g}")))),
            "k": float(factor),
        }
        for at, size, factor in zip(t[kept], claimed[kept], factors[kept], strict=True)
    ]


def _thinned(t: Array, values: Array, corners: Any) -> Any:
    """Which of `t` to keep: the corners if there is room, and then whichever is missed by most."""
    kept = corners if corners.sum() < MOST_ROWS - STEPS else np.isin(t, t[[0, -1]])
    while kept.sum() < MOST_ROWS:
        missed = np.abs(np.interp(t, t[kept], values[kept]) / values - 1)
        if missed.max() <= CLOSENESS:
            break
        kept[missed.argmax()] = True
    return kept
