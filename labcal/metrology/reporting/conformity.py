"""Decision rules (ILAC G8, ISO 14253-1), applied in decimal arithmetic to the numbers as printed."""

from decimal import Decimal, localcontext
from typing import Literal, NamedTuple

from scipy.special import stdtr

from labcal.metrology.combining import truncated
from labcal.metrology.reporting.rounding import EXACT
from labcal.metrology.reporting.tolerances import Limits
from labcal.metrology.worksheet.blocks import DecisionRule

Verdict = Literal["pass", "conditional-pass", "conditional-fail", "fail"]
BEST_TO_WORST: tuple[Verdict, ...] = ("pass", "conditional-pass", "conditional-fail", "fail")


class Judged(NamedTuple):
    """An error with its U, k and ν."""

    error: Decimal
    expanded: Decimal
    k: float
    dof: float


def decide(rule: DecisionRule, judged: Judged, limits: Limits, slack: Decimal = Decimal(0)) -> Verdict:
    """`slack` forgives the floating-point noise of unrounded numbers."""
    if rule == "probability":
        return "pass" if probability_of_conformity(judged, limits) >= 0.95 else "fail"
    with localcontext(EXACT):
        # How far the error is inside the nearer limit: T − |e| for a symmetric tolerance.
        margin = min(limits.upper - judged.error, judged.error - limits.lower) + slack
    if margin >= (0 if rule == "simple" else judged.expanded):
        return "pass"
    if rule != "guarded-nonbinary" or margin < -judged.expanded:
        return "fail"
    return "conditional-pass" if margin >= 0 else "conditional-fail"


def probability_of_conformity(judged: Judged, limits: Limits) -> float:
    """How much of a t distribution, centred on the error and scaled by U/k, lies within the limits."""
    scale, dof = float(judged.expanded) / judged.k, float(truncated(judged.dof))
    below, above = (float(stdtr(dof, float(limit - judged.error) / scale)) for limit in limits)
    return above - below
