"""A job's documents, and what goes back together."""

from django.db.models import QuerySet

from certificates.models import Certificate, Standing
from instruments.register.models import Job, JobItem
from instruments.register.selectors import items_of

READY = "ready"


def in_force(job: Job) -> QuerySet[Certificate]:
    """In the order in which their instruments were booked."""
    rows = job.certificates.filter(standing__state=Standing.State.IN_FORCE)
    return rows.order_by("approval__session__item", "pk")


def unannounced(job: Job) -> QuerySet[Certificate]:
    """Those with a PDF of which nobody has been told."""
    return in_force(job).filter(notice__recipients="")


def consignments(job: Job) -> dict[str, list[JobItem]]:
    """The items by their day of dispatch in ISO 8601, oldest first, and then those that are `READY`."""
    found: dict[str, list[JobItem]] = {}
    for item in items_of(job):
        if item.dispatched_on or item.state == JobItem.State.DONE:
            found.setdefault(str(item.dispatched_on or READY), []).append(item)
    return dict(sorted(found.items()))
