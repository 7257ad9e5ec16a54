"""What a calibration does to the one before it, while that is still valid."""

from django.utils.translation import gettext as _

from instruments.standards import selectors
from instruments.standards.coverage import covers, extent
from instruments.standards.history.agreement import disagreement
from instruments.standards.models import Calibration
from labcal.lab import formats


def valid_before(calibration: Calibration) -> Calibration | None:
    """The calibration that would be in force on this one's day without it. It need not be stored yet."""
    before = [
        each
        for each in selectors.calibrations_until(calibration.function, calibration.date)
        if each.order < calibration.order and each.pk != calibration.amends_id
    ]
    return before[-1] if before and before[-1].due >= calibration.date else None


def wider_before(calibration: Calibration) -> Calibration | None:
    """`valid_before`, if it covers something that this one does not."""
    before = valid_before(calibration)
    return before if before and not covers(calibration, before) else None


def why_unusable(wider: Calibration, narrower: Calibration) -> str:
    """Why the wider calibration's corrections no longer hold; or ""."""
    if narrower.adjusted:
        return _("The standard was adjusted.")
    checks = selectors.checks_that_count(wider.function, narrower.date, since=wider)
    if failed := [check for check in checks if check.failed]:
        return _("The standard failed its check of %(date)s.") % {"date": formats.day(failed[0].date)}
    if change := disagreement(wider, narrower):
        return _("The standard has moved by %(change)s.") % {"change": change}
    return ""


def adds_nothing(calibration: Calibration) -> bool:
    """Whether it only confirms part of a wider calibration, which had then better stay in force."""
    wider = wider_before(calibration)
    return bool(wider and covers(wider, calibration) and not why_unusable(wider, calibration))


def notice(calibration: Calibration) -> str:
    """For whoever enters, confirms or approves it. Empty where it simply follows the one before."""
    before = valid_before(calibration)
    if before is None or calibration.voided_at:
        return ""
    names = {"number": before, "due": formats.day(before.due), "extent": extent(calibration)}
    if covers(calibration, before):
        same_day = _(
            "Certificate %(number)s is of the same day. It stays on record, but budgets use this one."
        )
        return same_day % names if before.date == calibration.date else ""
    less = _(
        "This calibration covers %(extent)s, "
        "but certificate %(number)s, valid until %(due)s, covers %(wider)s."
    )
    if calibration.in_reserve:
        outcome = _("Budgets go on using that one until then.")
    else:
        lost = _("This one takes its place, so the standard cannot be used over the rest of that range.")
        outcome = f"{why_unusable(before, calibration)} {lost}".strip()
    return f"{less % (names | {'wider': extent(before)})} {outcome}"
