"""What a wrong clock dated, across the apps, and what can be put right without asking."""

from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from certificates import columns
from certificates.models import Certificate, RenderOrder, Standing
from certificates.seal.models import SealKey
from certificates.seal.services import make_key
from instruments.register.models import Job
from instruments.sessions.models import Run, Session
from labcal.lab.models import AuditEvent, ClockJump, Record, User
from labcal.lab.ui.lists import ListColumn
from labcal.lab.ui.templating import Context

SHOWN = 200


def repair(*, actor: User, jump: ClockJump, **_signal: Any) -> None:
    """PDFs that wait for a time in the future, and a seal whose key is not valid until then."""
    now = timezone.now()
    RenderOrder.objects.filter(Q(queued_at__gt=now) | Q(held_until__gt=now)).update(
        queued_at=now, held_until=now
    )
    key = SealKey.objects.order_by("pk").last()
    if key and key.self_made and _made(jump, SealKey).filter(subject_id=key.pk).exists():
        make_key(actor=actor)


def documents(jump: ClockJump, *, in_force: bool = False) -> QuerySet[Certificate]:
    """Those with a wrong date of issue."""
    issued = Certificate.objects.filter(pk__in=_made(jump, Certificate))
    return issued.filter(standing__state=Standing.State.IN_FORCE) if in_force else issued


def listing(jump: ClockJump) -> Context:
    worked_on = Q(pk__in=_touched(jump, Session)) | Q(run__in=_touched(jump, Run))
    return {
        "limit": SHOWN,
        "documents": documents(jump).select_related("standing").order_by("pk")[:SHOWN],
        "document_columns": [
            ListColumn(_("Number"), "number"),
            ListColumn(_("Item"), "item"),
            ListColumn(_("Calibrated"), "calibrated_on"),
            ListColumn(_("Issued"), "issued_on"),
            ListColumn(_("State"), columns.state),
            ListColumn(_("Remedy"), _remedies),
        ],
        "sessions": Session.objects.filter(worked_on).select_related("instrument").order_by("pk")[:SHOWN],
        "session_columns": [
            ListColumn(_("Session"), "number"),
            ListColumn(_("Instrument"), "instrument"),
            ListColumn(_("State"), "get_state_display"),
        ],
        "jobs": Job.objects.filter(pk__in=_touched(jump, Job)).order_by("pk")[:SHOWN],
        "job_columns": [ListColumn(_("Job"), "number"), ListColumn(_("Received"), "received_on")],
    }


def _events(jump: ClockJump) -> QuerySet[AuditEvent]:
    return AuditEvent.objects.filter(id__range=jump.wrong_events or (0, 0))


def _made(jump: ClockJump, model: type[Record]) -> QuerySet:
    """The ids of rows that are written once, as these are."""
    created = _events(jump).filter(subject_type=model._meta.label_lower).exclude(changes="{}")
    return created.values("subject_id")


def _touched(jump: ClockJump, model: type[Record]) -> QuerySet:
    return _events(jump).filter(parent_type=model._meta.label_lower).values("parent_id")


def _remedies(certificate: Certificate) -> str:
    if certificate.standing.state != Standing.State.IN_FORCE:
        return ""
    amend, withdraw = (
        reverse(f"certificates:{name}", args=[certificate.pk]) for name in ("amend", "withdraw")
    )
    return format_html(
        '<a href="{}">{}</a> · <a href="{}">{}</a>', amend, _("Amend"), withdraw, _("Withdraw")
    )
