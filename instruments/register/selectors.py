"""Questions about the register that change nothing."""

from django.db.models import QuerySet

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
