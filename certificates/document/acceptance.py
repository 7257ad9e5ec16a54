"""The acceptance limits: the errors between which a decision rule says “pass” (JCGM 106 §8)."""

import math
from decimal import Decimal, localcontext

from certificates.document.subject import Point
from labcal.metrology.reporting.conformity import Judged, decide
from labcal.metrology.reporting.rounding import EXACT, last_place
from labcal.metrology.reporting.tolerances import Limits


def acceptance_limits(point: Point) -> Limits:
    """Where U leaves no room for a pass they cross, so that no error lies between them."""
    conformity = point["conformity"]
    tolerance = Limits(Decimal(conformity["lower"]), Decimal(conformity["upper"]))
    expanded = Decimal((point.get("equivalent") or point["reported"])["expanded"])
    with localcontext(EXACT):
        if conformity["rule"] == "probability":
            return _searched(Judged(Decimal(0), expanded, point["k"], point["dof"] or math.inf), tolerance)
        band = 0 if conformity["rule"] == "simple" else expanded
        return Limits(tolerance.lower + band, tolerance.upper - band)


def _searched(judged: Judged, tolerance: Limits) -> Limits:
    """The furthest errors that pass, among those that can be printed beside this U."""
    step = Decimal(1).scaleb(last_place(judged.expanded))

    def passes(steps: int) -> bool:
        return decide("probability", judged._replace(error=steps * step), tolerance) == "pass"

    def last(inside: int, outside: int) -> Decimal:
        while abs(outside - inside) > 1:
            half = (inside + outside) // 2
            inside, outside = (half, outside) if passes(half) else (inside, half)
        return inside * step

    middle = round((tolerance.lower + tolerance.upper) / 2 / step)
    if not passes(middle):
        return Limits((middle + 1) * step, (middle - 1) * step)
    below, above = math.floor(tolerance.lower / step) - 1, math.ceil(tolerance.upper / step) + 1
    return Limits(last(middle, below), last(middle, above))
