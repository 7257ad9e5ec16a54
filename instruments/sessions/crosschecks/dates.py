"""The session's dates against the clock: the day that counts is the day on which the readings were taken."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, blocker, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.models import Conditions
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.readiness import OF_EQUIPMENT, conditions_url
from instruments.sessions.selectors.reading_times import ReadingTime, day_of
from instruments.sessions.services.dating import was_back_dated
from instruments.sessions.worksheets import build_worksheet
from instruments.standards.selectors import calibration_in_force
from labcal.lab import audit, clock, formats
from labcal.lab.ui.views import Link
from labcal.metrology import MalformedWorksheet, evaluate

# A delivery may wait this long to be booked in, over a holiday for instance.
BOOKING_TIME = timedelta(days=7)


@crosscheck
def readings_are_dated_as_taken(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    points: dict[Conditions, list[LoadedPoint]] = defaultdict(list)
    for loaded in evaluation.points:
        points[loaded.conditions].append(loaded)
    if not session.needs_points:  # The inspection is all there is.
        points = points or {evaluation.summary.days[0].conditions: []}
    for conditions, under in points.items():
        edit = Link(_("Standards, source and room"), conditions_url(session, conditions))
        if conditions.date > clock.today():
            message = _("The readings are dated %(date)s, which is after today.")
            remedy = _("Correct the date, or have the server's clock put right.")
            yield blocker("dated-in-future", message % {"date": formats.day(conditions.date)}, remedy, edit)
            continue
        taken = [each for loaded in under for each in evaluation.taken[loaded.point.pk]]
        if not session.needs_points and conditions.date < day_of(session.started_at):
            taken = [ReadingTime(session.started_at, session.started_by_id)]
        if any(each.day != conditions.date for each in taken):
            yield from _misdated(evaluation, conditions, under, taken, edit)


@crosscheck
def job_was_booked_in_time(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    if not session.item or session.amendment_reason:
        return
    job = session.item.job
    booked_at = audit.history(job).values_list("at", flat=True).last()
    if booked_at is None or day_of(booked_at) - job.received_on <= BOOKING_TIME:
        return
    message = _("Job %(job)s is dated as received on %(received)s, but was entered on %(entered)s.") % {
        "job": job,
        "received": formats.day(job.received_on),
        "entered": formats.day(day_of(booked_at)),
    }
    if job.late_reason:
        yield _late_entry(message, job.late_reason)
    else:
        remedy = _("Correct the day of receipt, or give the reason for the late entry.")
        yield warning(
            "date-in-doubt", message, remedy, Link(str(job), reverse("register:job-edit", args=[job.pk]))
        )


@crosscheck
def follows_the_previous_calibration(evaluation: Evaluation) -> Iterator[Concern]:
    session, previous = evaluation.session, evaluation.session.instrument.last_calibrated_on
    if not (previous and evaluation.points) or session.amendment_reason:
        return
    latest = max((loaded.conditions for loaded in evaluation.points), key=lambda each: each.date)
    if latest.date < previous:
        yield warning(
            "date-in-doubt",
            _("This calibration is dated %(date)s, before the instrument's previous one of %(previous)s.")
            % {"date": formats.day(latest.date), "previous": formats.day(previous)},
            _("Check the date, and that this is the right instrument."),
            Link(_("Standards, source and room"), conditions_url(session, latest)),
        )


def _misdated(
    evaluation: Evaluation,
    conditions: Conditions,
    points: Sequence[LoadedPoint],
    taken: Collection[ReadingTime],
    edit: Link,
) -> Iterator[Concern]:
    days = sorted({each.day for each in taken} - {conditions.date})
    faults = _faults_when_read(evaluation, points)
    # Midnight excuses the date, but not a standard that fell due at that midnight.
    if not faults and all(each.belongs_to(conditions.date) for each in taken):
        return
    message = _("Readings that are dated %(date)s were entered or logged on %(days)s.") % {
        "date": formats.day(conditions.date),
        "days": ", ".join(map(formats.day, days)),
    }
    if faults:
        message += " " + _("Had they been taken then, they could not be used: %(faults)s") % {
            "faults": " ".join(faults)
        }
    if conditions.late_reason:
        yield _late_entry(message, conditions.late_reason)
        return
    remedy = _(
        "If they were taken then, date them so. "
        "If they were taken on %(date)s, give the reason for the late entry with the conditions."
    ) % {"date": formats.day(conditions.date)}
    redate = Link(_("Date them as entered"), reverse("bench:redate", args=[evaluation.session.pk]))
    # Whoever named a past day has said when the readings were taken, and lacks only the reason.
    if faults and not was_back_dated(conditions):
        yield blocker("out-of-order-when-read", message, remedy, redate, edit)
    else:
        yield warning("date-in-doubt", message, remedy, redate, edit)


def _late_entry(message: str, reason: str) -> Concern:
    return warning("late-entry", f"{message} " + _("The reason given: “%(reason)s”") % {"reason": reason})


def _faults_when_read(evaluation: Evaluation, points: Sequence[LoadedPoint]) -> list[str]:
    """What would be wrong with the equipment, if each point bore its readings' first or last day."""
    days = {p.point.pk: {each.day for each in evaluation.taken[p.point.pk]} for p in points}
    faults: list[str] = []
    for shifted in {tuple((pk, pick(on)) for pk, on in days.items() if on) for pick in (min, max)}:
        dates = dict(shifted)
        moved = [_on(loaded, dates[loaded.point.pk]) for loaded in points if loaded.point.pk in dates]
        faults += _faults(evaluation, moved) if moved else []
    known = {str(each.message) for each in evaluation.result.findings} if evaluation.result else set()
    return sorted(set(faults) - known)


def _faults(evaluation: Evaluation, points: Sequence[LoadedPoint]) -> Iterator[str]:
    monitor, session = points[0].conditions.monitor, evaluation.session
    if monitor and monitor.equipment_id != session.instrument_id:
        day = max(loaded.conditions.date for loaded in points)
        for function in monitor.functions.filter(retired=False):
            if (calibration := calibration_in_force(function, day)) and calibration.due < day:
                yield _("%(name)s was due on %(date)s.") % {
                    "name": monitor,
                    "date": formats.day(calibration.due),
                }
    try:
        findings = evaluate(build_worksheet(session, points)).findings
    except MalformedWorksheet:  # The checklist says what the session still lacks.
        return
    yield from (str(f.message) for f in findings if f.severity == "blocker" and f.code in OF_EQUIPMENT)


def _on(loaded: LoadedPoint, day: date) -> LoadedPoint:
    conditions = copy.copy(loaded.conditions)
    # A worksheet tells its days apart by the id of their conditions.
    conditions.pk, conditions.date = -day.toordinal(), day
    return replace(loaded, conditions=conditions)
