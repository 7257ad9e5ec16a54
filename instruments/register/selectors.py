"""Questions about the register that change nothing."""

from collections.abc import Iterable

from django.db.models import Max, QuerySet

from instruments.register.models import FINISHED, Customer, Equipment, Job, JobItem


def receivable(customer: Customer) -> QuerySet[Equipment]:
    in_hand = JobItem.objects.filter(job__customer=customer).exclude(state__in=FINISHED)
    return (
        customer.instruments.filter(retired=False)
        .exclude(pk__in=in_hand.values("instrument"))
        .order_by("-pk")
    )


def items_of(job: Job) -> QuerySet[JobItem]:
    return job.items.select_related("instrument", "method").order_by("pk")


def last_items(instruments: Iterable[Equipment]) -> dict[int, JobItem]:
    """What was agreed when each instrument last came, by the instrument's id."""
    latest = JobItem.objects.filter(instrument__in=instruments).values("instrument").annotate(last=Max("pk"))
    items = JobItem.objects.filter(pk__in=latest.values("last")).select_related("method")
    return {item.instrument_id: item for item in items}
