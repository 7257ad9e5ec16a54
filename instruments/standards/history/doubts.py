"""What the record holds today against a standard's use on an earlier day."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils.translation import gettext as _

from instruments.standards import selectors
from instruments.standards.history.agreement import disagreement, same_numbers
from instruments.standards.models import Calibration, StandardFunction, Survey
from labcal.lab import clock, formats

# After this, an entry that was voided is taken to have been wrong altogether.
ENTERED_AGAIN_WITHIN = timedelta(days=30)


@dataclass(frozen=True, slots=True)
class Doubt:
    """`certain` where the corrections are known to have been wrong on the day, not merely suspected."""

    message: str
    url: str
    certain: bool = False


def waiting_calibrations(function: StandardFunction, on: date) -> list[Calibration]:
    """Those that would be in force on that day once they are confirmed."""
    in_force = selectors.calibration_in_force(function, on)
    since = in_force.date if in_force else date.min
    return [each for each in function.calibrations.all() if each.waiting and since <= each.date <= on]


def displaced_calibrations(function: StandardFunction, on: date) -> list[Calibration]:
    """Outside certificates that would be in force on that day, had release 1.0.0 not voided them."""
    in_force = selectors.calibration_in_force(function, on)
    since = in_force.date if in_force else date.min
    later = (each for each in function.calibrations.all() if since < each.date <= on and not each.in_house)
    return [each for each in later if selectors.voided_by_in_house(each)]


def successor(used: Calibration, on: date) -> Calibration | None:
    """The calibration itself; once it is voided, the one that replaces it with the same numbers, if any."""
    if used.counts:
        return used
    in_force = selectors.calibration_in_force(used.function, on)
    return in_force if in_force and in_force.due >= on and same_numbers(used, in_force) else None


def voiding(used: Calibration) -> Doubt:
    words = _("Calibration %(number)s of %(name)s no longer holds: %(reason)s")
    reason = used.void_reason if used.void_reason.endswith(".") else f"{used.void_reason}."
    return Doubt(
        words % {"number": used, "name": used.function, "reason": reason}, used.get_absolute_url(), True
    )


def doubts(used: Calibration, on: date) -> list[Doubt]:
    """From the calibrations and checks that followed the one that was used."""
    kinds = (_of_calibrations, _of_withdrawn_adjustments, _of_voided, _of_checks)
    return [doubt for kind in kinds for doubt in kind(used, on)]


def _following(used: Calibration, on: date) -> Iterator[Calibration]:
    """Up to the first that took over after that day: what came later says nothing of it."""
    for each in sorted(used.function.calibrations.all(), key=lambda each: each.order):
        if each.order > used.order and (each.counts or (each.waiting and each.date > on)):
            yield each
            if each.counts and each.date > on and not each.in_reserve:
                return


def _of_calibrations(used: Calibration, on: date) -> Iterator[Doubt]:
    for later in _following(used, on):
        names = {"name": used.function, "number": later, "date": formats.day(later.date)}
        url, certain = later.get_absolute_url(), later.date <= on
        if change := disagreement(used, later):
            words = _("%(name)s had moved by %(change)s when it was calibrated on %(date)s (%(number)s).")
            yield Doubt(words % (names | {"change": change}), url, certain)
        elif later.adjusted and certain:
            yield Doubt(_("%(name)s had been adjusted on %(date)s (%(number)s).") % names, url, certain)
        elif later.adjusted and not later.as_found:
            words = _(
                "%(name)s was adjusted on %(date)s (%(number)s), and its errors before that are unknown."
            )
            yield Doubt(words % names, url)


def _of_withdrawn_adjustments(used: Calibration, on: date) -> Iterator[Doubt]:
    """Withdrawing a certificate brings back the calibration before it, but does not undo an adjustment."""
    history = used.function.calibrations.all()
    for each in history:
        withdrawn = each.in_house and each.adjusted and each.voided_at and each.order > used.order
        if withdrawn and each.date <= on and not any(_replaces(other, each) for other in history):
            words = _(
                "Certificate %(number)s, which is no longer in force, says that %(name)s was adjusted on "
                "%(date)s. Its corrections are from before that."
            )
            names = {"name": used.function, "number": each, "date": formats.day(each.date)}
            yield Doubt(words % names, each.get_absolute_url())


def lately_voided(entry: Calibration | Survey, entries: Iterable[Calibration | Survey]) -> bool:
    """An entry is corrected by voiding it and entering it again. Whether that may be still to come."""
    if entry.voided_at is None or clock.now() - entry.voided_at > ENTERED_AGAIN_WITHIN:
        return False
    return not any(each.voided_at is None and each.pk > entry.pk for each in entries)


def _of_voided(used: Calibration, on: date) -> Iterator[Doubt]:
    """A later calibration showed that the standard had changed, and voiding its paper does not undo that."""
    history, checks = used.function.calibrations.all(), used.function.checks.all()
    for each in history:
        if not (each.order > used.order and each.date <= on and lately_voided(each, history)):
            continue
        passed = any(c.counts and c.limit and not c.failed and c.date >= each.date for c in checks)
        if not (passed or (each.adjusted and each.in_house)) and (each.adjusted or disagreement(used, each)):
            words = _(
                "Calibration %(number)s of %(date)s, which is voided and not entered again, found %(name)s "
                "changed. If it was not this standard's, a passed check clears the doubt."
            )
            names = {"name": used.function, "number": each, "date": formats.day(each.date)}
            yield Doubt(words % names, each.get_absolute_url())


def _of_checks(used: Calibration, on: date) -> Iterator[Doubt]:
    """The first failure counts, unless a check passed or a calibration came between that day and it."""
    function = used.function
    end = min(
        (each.date for each in _following(used, on) if each.counts and each.date > on), default=date.max
    )
    checks = [each for each in function.checks.all() if each.counts and used.date <= each.date <= end]
    failed = next((each for each in checks if each.failed), None)
    if failed and not any(each.limit and on < each.date < failed.date for each in checks):
        words = _("%(name)s failed its check of %(date)s.")
        names = {"name": function, "date": formats.day(failed.date)}
        yield Doubt(words % names, function.get_absolute_url(), failed.date <= on)


def _replaces(one: Calibration, voided: Calibration) -> bool:
    """Release 1.0.0 did not note what an amendment amends, so there the day tells."""
    return one.amends_id == voided.pk or (one.counts and one.in_house and one.date == voided.date)
