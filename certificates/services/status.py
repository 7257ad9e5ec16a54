"""How a document comes into force and leaves it: superseded, withdrawn, or its stamp cancelled."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates import notices
from certificates.models import Amendment, Certificate, Standing
from certificates.traceability.services import in_house
from instruments.importing.selectors import earlier_calibrations
from instruments.register.models import Equipment, JobItem
from instruments.register.services.equipment import note_calibration
from instruments.register.services.jobs import note_progress
from instruments.sessions.services.guards import require_reason
from labcal.lab import audit, clock
from labcal.lab.access import MANAGER, REVIEWER, require_role
from labcal.lab.models import User
from labcal.lab.service import Conflict, service

State, Kind = Standing.State, Certificate.Kind
WITHDRAWERS = REVIEWER | MANAGER
WITHDRAWABLE = (State.IN_FORCE, State.CANCELLED)


def take_effect(*, actor: User, issued: Sequence[Certificate], amendment: Amendment | None) -> None:
    """What follows from an approval's new documents. Call it inside the service that approves."""
    replaced = list(amendment.amends.certificates.select_related("standing")) if amendment else []
    for old in replaced:
        if amendment and old.standing.state != State.WITHDRAWN:
            _supersede(actor, old, issued, amendment.reason)
    for certificate in issued:
        if certificate.failed_verification:
            _cancel_earlier_stamps(actor, certificate)
        elif certificate.stamp_number and (failure := _later_failure(certificate)):
            _cancel(actor, certificate, failure)
        _keep_interval(actor, certificate)
    in_house.adopt(actor=actor, certificate=issued[0])
    _keep_last_calibration(actor, issued[0].instrument, ended=replaced)


@service
def withdraw(*, actor: User, certificate: Certificate, reason: str) -> list[Certificate]:
    """Withdraw a document, with any other that was issued by the same approval. Their bytes stay."""
    require_role(actor, WITHDRAWERS)
    reason = require_reason(reason)
    together = list(certificate.approval.certificates.filter(standing__state__in=WITHDRAWABLE).order_by("pk"))
    if certificate not in together:
        raise Conflict(_("%(number)s is withdrawn or superseded already.") % {"number": certificate})
    for each in together:
        _end(actor, each, State.WITHDRAWN, gettext_noop("withdrawn"), reason)
        notices.announce_withdrawal(each)
    _keep_last_calibration(actor, certificate.instrument, ended=together)
    item = JobItem.objects.filter(sessions=certificate.approval.session_id, state=JobItem.State.DONE).first()
    if item and not _in_force(certificate.instrument).filter(approval__session__item=item).exists():
        note_progress(actor=actor, item=item, state=JobItem.State.RECEIVED)
    return together


def _supersede(actor: User, old: Certificate, issued: Sequence[Certificate], reason: str) -> None:
    if any(new.kind == old.kind for new in issued) or not issued[0].failed_verification:
        _end(actor, old, State.SUPERSEDED, gettext_noop("superseded"), reason)
    elif old.standing.state == State.IN_FORCE:  # A pass that is amended to a fail has no new certificate.
        _cancel(actor, old, issued[0])


def _cancel_earlier_stamps(actor: User, failure: Certificate) -> None:
    """The latest stamp before the failure, and any other that had not run out by then."""
    stamped = failure.instrument.certificates.filter(
        kind=Kind.VERIFICATION_CERTIFICATE, standing__state__in=WITHDRAWABLE
    )
    earlier = sorted((each for each in stamped if _when(each) < _when(failure)), key=_when)
    for each in earlier:
        running = each == earlier[-1] or (each.due_on or date.max) >= failure.calibrated_on
        if running and each.standing.state == State.IN_FORCE:
            _cancel(actor, each, failure)


def _later_failure(stamped: Certificate) -> Certificate | None:
    """Neither an amendment nor a late approval may bring back a stamp that a failure has overtaken."""
    if stamped.replaces and stamped.replaces.standing.cancelled_by:
        return stamped.replaces.standing.cancelled_by
    failures = _in_force(stamped.instrument).filter(kind=Kind.VERIFICATION_RECORD, verdict="fail")
    return next((each for each in failures if _when(each) > _when(stamped)), None)


def _when(certificate: Certificate) -> tuple[date, int]:
    """The order of the measurements, which need not be that of their approvals."""
    return certificate.calibrated_on, certificate.approval.session_id


def _cancel(actor: User, certificate: Certificate, failure: Certificate) -> None:
    _end(actor, certificate, State.CANCELLED, gettext_noop("stamp cancelled"), "", cancelled_by=failure)
    notices.announce_cancellation(certificate)


def _end(actor: User, certificate: Certificate, state: str, action: str, why: str, **values: Any) -> None:
    audit.save(actor, certificate.standing, action, state=state, since=clock.today(), cause=why, **values)
    in_house.disown(actor=actor, certificate=certificate)


def _in_force(instrument: Equipment) -> models.QuerySet[Certificate]:
    return instrument.certificates.filter(standing__state=State.IN_FORCE)


def _keep_interval(actor: User, certificate: Certificate) -> None:
    """So that a printed due date is among the reminders. An owner's interval gives way only to the law."""
    if certificate.due_on is None:
        return
    start, end = certificate.calibrated_on, certificate.due_on
    months = (end.year - start.year) * 12 + end.month - start.month
    chosen = certificate.instrument.interval_months
    if not chosen or (certificate.stamp_number and chosen > months):
        audit.save(actor, certificate.instrument, interval_months=months)


def _keep_last_calibration(actor: User, instrument: Equipment, *, ended: Sequence[Certificate]) -> None:
    """A failed verification renews nothing. A standard's date follows from its calibrations instead."""
    instrument.refresh_from_db()
    if hasattr(instrument, "standard"):
        return
    renewing = instrument.certificates.filter(standing__state__in=WITHDRAWABLE).exclude(
        kind=Kind.VERIFICATION_RECORD
    )
    days = list(renewing.values_list("calibrated_on", flat=True))
    days += [each.calibrated_on for each in earlier_calibrations(instrument)]
    noted = instrument.last_calibrated_on
    if noted and noted not in [each.calibrated_on for each in ended]:
        days.append(noted)
    note_calibration(actor=actor, equipment=instrument, on=max(days, default=None))
