"""Twenty reviewers at once, each on a connection of their own."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection

from certificates.models import Certificate, RenderOrder, Rendition
from certificates.services import rendering
from labcal.lab import clock
from labcal.lab.models import AuditEvent, OutgoingMail
from labcal.lab.services.methods import authorise
from tests.certificates.brief import make_certificate, make_submitted
from tests.certificates.test_api import signature
from tests.fixtures.laboratory import make_user
from tests.fixtures.standards import make_source, make_standard

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.both_databases, pytest.mark.sweep]


@pytest.fixture(autouse=True)
def _no_worker(settings):
    """Messages go to a broker that nobody reads."""
    settings.CELERY_TASK_ALWAYS_EAGER = False


def at_once(calls):
    barrier = threading.Barrier(len(calls))

    def run(call):
        try:
            barrier.wait()
            return call()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


@pytest.mark.parametrize("count", [1, 20], ids=["the same session", "different sessions"])
def test_twenty_reviewers_leave_no_gap_and_no_duplicate(lab, api_of, count):
    shared = {"reference": make_standard(lab), "source": make_source(lab)}
    sessions = [make_submitted(lab, **shared) for _ in range(count)]
    calls = []
    for index in range(20):
        reviewer = make_user(f"reviewer{index}", f"Reviewer {index}", is_reviewer=True)
        authorise(actor=lab.manager, method=lab.method, user=reviewer, may_perform=False, may_approve=True)
        api, session = api_of(reviewer), sessions[index % count]
        calls.append(partial(api.post, f"/api/v1/sessions/{session.pk}/approve/", signature(api, session)))

    assert Counter(response.status_code for response in at_once(calls)) == Counter(
        {201: count, 409: 20 - count}
    )
    numbers = list(Certificate.objects.order_by("pk").values_list("number", flat=True))
    assert numbers == [f"C-{clock.today().year}-{n:04}" for n in range(1, count + 1)]
    assert RenderOrder.objects.count() == count
    assert AuditEvent.objects.count() == AuditEvent.objects.latest("id").id


def test_racing_workers_store_one_pdf(lab):
    certificate = make_certificate(lab)
    at_once([partial(rendering.render, certificate.pk)] * 4)
    assert (Rendition.objects.count(), OutgoingMail.objects.count(), RenderOrder.objects.count()) == (1, 1, 0)
