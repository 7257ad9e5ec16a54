"""Rounding, which is for printing only and happens once (GUM 7.2.6, EA-4/02 6.3, ILAC P14 5.3)."""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal

from labcal.metrology.worksheet.blocks import Rounding

# What lies within this part of a step of a step or a tie is on it: floating-point noise decides no digit.
NOISE = 1e-6
# Wide enough that sums and products of a worksheet's numbers are exact.
EXACT = Context(prec=1000, rounding=ROUND_HALF_EVEN)
_HALF, _NOISE = Decimal("0.5"), Decimal(repr(NOISE))


def decimal(number: float) -> Decimal:
    """The number as it was written: 0.3, not its binary neighbour."""
    return Decimal(repr(float(number)))


def round_uncertainty(expanded: float, digits: int, rounding: Rounding) -> Decimal:
    """U to `digits` significant digits. It never falls under `up`, nor by more than 5 % under `nearest`.

    >>> [str(round_uncertainty(U, 2, "nearest")) for U in (0.0996, 0.125, 1.434)]
    ['0.10', '0.13', '1.4']
    """
    exact = decimal(expanded)
    place = exact.adjusted() - digits + 1
    steps = float(exact.scaleb(-place))
    count = math.floor(steps + 0.5 + NOISE)
    if rounding == "up" or count < 0.95 * steps - NOISE:
        count = math.ceil(steps - NOISE)
    if count == 10**digits:
        count, place = count // 10, place + 1
    return Decimal(count).scaleb(place)


def round_like(value: float, pattern: Decimal) -> Decimal:
    """`value` to the last place of `pattern`, half to even, and never −0.

    >>> [str(round_like(value, Decimal("0.11"))) for value in (0.125, 0.135, -0.001)]
    ['0.12', '0.14', '0.00']
    """
    place = last_place(pattern)
    steps = decimal(value).scaleb(-place, EXACT)
    below = math.floor(steps)
    past_tie = EXACT.subtract(steps, below) - _HALF
    count = below + (below % 2 if abs(past_tie) <= _NOISE else past_tie > 0)
    return Decimal(count).scaleb(place, EXACT)


def last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def plain(number: Decimal) -> str:
    """Without an exponent."""
    return f"{number:f}"
