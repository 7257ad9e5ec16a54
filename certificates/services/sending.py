"""One e-mail for a job: when its last certificate is ready, when an item goes back, or when staff send it."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from certificates import notices
from certificates.models import Certificate, Notice, RenderOrder
from certificates.selectors.jobs import unannounced
from instruments.register.models import FINISHED, Job, JobItem
from labcal.lab import clock
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import User
from labcal.lab.service import refuse, service


def note_ready(certificate: Certificate) -> None:
    """Call it inside the service that stores the PDF."""
    if certificate.job is None:
        return
    notice, _created = Notice.objects.get_or_create(certificate=certificate)
    # An amendment can't wait for the rest: the customer may be using what it replaces.
    if notice.sent_at is None and hasattr(certificate.approval, "amendment"):
        _announce([certificate])
    _send_if_due(certificate.job.pk)


@service
def send_now(*, actor: User, job: Job) -> list[Certificate]:
    """Tell the customer of what is ready, without waiting for the rest. Gives those documents."""
    require_role(actor, STAFF)
    ready = list(unannounced(job))
    if not ready:
        refuse(_("The customer has been told of every certificate that is ready."))
    if not _announce(ready):
        refuse(_("No contact of this customer gets e-mails about certificates. Add one, and send again."))
    return ready


def sweep() -> None:
    """A job may also end with no new PDF, as when its last item goes back uncalibrated."""
    for job_id in set(_due().values_list("certificate__job", flat=True)):
        _send_if_due(job_id)


def _due() -> QuerySet[Notice]:
    job = OuterRef("certificate__job")
    unfinished = JobItem.objects.filter(job=job).exclude(state__in=FINISHED)
    gone = Q(certificate__approval__session__item__dispatched_on__isnull=False)
    owed_pdfs = RenderOrder.objects.filter(certificate__job=job)
    return Notice.objects.filter(~Exists(unfinished) | gone, ~Exists(owed_pdfs), sent_at=None)


@service
def _send_if_due(job_id: int) -> None:
    if _due().filter(certificate__job=job_id).exists():
        _announce(list(unannounced(Job.objects.get(pk=job_id)).filter(notice__sent_at=None)))
        # What was withdrawn or superseded meanwhile has had its own message.
        Notice.objects.filter(certificate__job=job_id, sent_at=None).update(sent_at=clock.now())


def _announce(certificates: Sequence[Certificate]) -> list[str]:
    told = notices.announce_ready(*certificates)
    Notice.objects.filter(certificate__in=certificates).update(
        sent_at=clock.now(), recipients=", ".join(told)
    )
    return told
