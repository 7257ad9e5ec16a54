"""Whether two calibrations of one function say the same."""

import math

from django.utils.translation import gettext as _

from instruments.standards import blocks, selectors
from instruments.standards.models import Calibration
from labcal.lab import formats
from labcal.metrology.standards import review

NUMBERS = ("points", "curve", "fit_degree", "interpolation_half_width")


def same_numbers(one: Calibration, other: Calibration) -> bool:
    """However they were typed: 0.020 is 0.02."""
    first, second = (review.check_calibration(blocks.calibration_block(each)) for each in (one, other))
    return all(getattr(first, name) == getattr(second, name) for name in NUMBERS)


def disagreement(earlier: Calibration, later: Calibration) -> str:
    """The largest change, in words, that the allowed drift and both calibrations' U do not explain; or "".

    An adjusted standard is judged as it was found. The three are added in quadrature, as in an En number.
    """
    function = earlier.function
    before = [
        each for each in selectors.calibrations_until(function, earlier.date) if each.date < earlier.date
    ]
    block = blocks.standard_block(function, earlier.date)
    block["calibrations"] = [blocks.calibration_block(each) for each in (*before, earlier, later)]
    block["checks"] = [
        blocks.check_block(each) for each in function.checks.all() if each.counts and not each.failed
    ]
    standard = review.check_standard(block)

    def explained(moved: review.Movement) -> float:
        certified = (
            review.certified_at(each, moved.at, function.unit, moved.sensor, moved.range)
            or review.certified_by_curve(standard.history, each, moved.at)
            for each in standard.history[-2:]
        )
        return math.hypot(moved.allowed or 0, *(2 * each.u for each in certified if each))

    unexplained = [each for each in review.movements(standard) if abs(each.change) > explained(each)]
    if not unexplained:
        return ""
    worst = max(unexplained, key=lambda each: abs(each.change))
    return _("%(change)s %(unit)s at %(at)s %(unit)s") % {
        "change": formats.number(worst.change, digits=2),
        "at": formats.number(worst.at),
        "unit": function.unit,
    }
