"""Why no document may be issued just now. Only a manager can lift a hold, and other work goes on."""

from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext as _

from labcal.lab import clock, formats
from labcal.lab.models import ClockJump, Restoration
from labcal.lab.selectors import clock_jumps


@dataclass(frozen=True, slots=True)
class Hold:
    code: str
    message: str
    remedy: str
    # The page on which it is lifted.
    label: str
    url: str


def current() -> list[Hold]:
    """The clock comes first, since the next numbers depend on the year."""
    found = []
    if jump := clock_jumps.holding_jump():
        found.append(doubt_of(jump))
    if restoration := unsettled_restore():
        message = _(
            "The record was restored from a backup of %(when)s, and numbers may have been given after that."
        ) % {"when": formats.moment(restoration.backup_made_at)}
        remedy, url = _("A manager must settle the next numbers."), reverse("lab:settle-numbers")
        found.append(Hold("numbers-unsettled", message, remedy, _("Settle the numbers"), url))
    return [replace(hold, message=_("Issuing is on hold.") + f" {hold.message}") for hold in found]


def doubt_of(jump: ClockJump) -> Hold:
    """It names days, not minutes: a warning's words are part of what the reviewer signs."""
    before, after = (formats.day(clock.day_of(each)) for each in (jump.expected_at, jump.shown_at))
    if jump.forward:
        message = _("The server's clock went forward from %(before)s to %(after)s.")
    elif before == after:
        message = _("The server's clock went back by some hours on %(after)s.")
    else:
        message = _("The server's clock went back from %(before)s to %(after)s.")
    return Hold(
        "clock-in-doubt",
        message % {"before": before, "after": after},
        _("A manager must say whether the clock is right, once it has been corrected if it isn't."),
        _("Check the clock"),
        reverse("lab:clock"),
    )


def unsettled_restore() -> Restoration | None:
    return Restoration.objects.filter(settled=False).order_by("pk").first()


def obstacles() -> list[str]:
    return [f"{hold.message} {hold.remedy}" for hold in current()]


def require_none() -> None:
    if found := obstacles():
        raise ValidationError(found)
