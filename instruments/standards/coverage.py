"""The range that a calibration covers, beside another's."""

from django.utils.translation import gettext as _

from instruments.standards.models import Calibration
from labcal.lab import formats
from labcal.metrology.curves.curve import Curve
from labcal.metrology.standards.table import REACH_CELSIUS, CorrectionTable
from labcal.metrology.worksheet.errors import parse
from labcal.metrology.worksheet.standards import CertifiedPoint


def covers(calibration: Calibration, other: Calibration) -> bool:
    """Whether a budget can use `calibration` wherever `other` is certified."""
    if calibration.curve and other.curve:
        own, theirs = parse(Curve, calibration.curve), parse(Curve, other.curve)
        return own.low - REACH_CELSIUS <= theirs.low and theirs.high <= own.high + REACH_CELSIUS
    table = CorrectionTable((p.sensor, p.range, p.at, 0.0, 0.0) for p in _points(calibration))
    return all(table.line(p.at, calibration.function.unit, p.sensor, p.range) for p in _points(other))


def extent(calibration: Calibration) -> str:
    """In words: "−40 °C to 200 °C (7 points)"."""
    if calibration.curve:
        curve = parse(Curve, calibration.curve)
        ends = {"low": formats.number(curve.low), "high": formats.number(curve.high)}
        return _("%(low)s °C to %(high)s °C") % ends
    places = sorted((point["at"] for point in calibration.points), key=float)
    low, high = (f"{formats.number(at)} {calibration.function.unit}" for at in (places[0], places[-1]))
    if len(places) == 1:
        return _("%(at)s only") % {"at": low}
    return _("%(low)s to %(high)s (%(count)d points)") % {"low": low, "high": high, "count": len(places)}


def _points(calibration: Calibration) -> list[CertifiedPoint]:
    return [parse(CertifiedPoint, point) for point in calibration.points]
