"""Assessing the certificates in force, a few at a time. The write lock is held only to store the outcomes."""

import logging
from collections.abc import Mapping
from itertools import islice

from django.db import Error as DatabaseFault

from certificates.models import Certificate, Standing
from certificates.upgrade import recomputing, references, scopes
from certificates.upgrade.models import Assessment
from instruments.sessions.models.sessions import METHOD_VERSION
from labcal.lab.service import writing

ORDERED_AT_ONCE = 1000
# A frozen content can be a megabyte.
ASSESSED_AT_ONCE = 10

logger = logging.getLogger(__name__)


def order_assessments() -> None:
    """For each document in force that was issued under earlier rules, and has none yet."""
    ordered = Assessment.objects.filter(method_version=METHOD_VERSION).values("certificate")
    earlier = Certificate.objects.filter(
        standing__state=Standing.State.IN_FORCE, approval__session__method_version__lt=METHOD_VERSION
    )
    ids = iter(list(earlier.exclude(pk__in=ordered).order_by("pk").values_list("pk", flat=True)))
    while batch := list(islice(ids, ORDERED_AT_ONCE)):
        rows = [Assessment(certificate_id=pk, method_version=METHOD_VERSION) for pk in batch]
        with writing():
            Assessment.objects.bulk_create(rows, ignore_conflicts=True)


def take_up_changes() -> None:
    """Of the register, which gives what an earlier worksheet lacks."""
    references.take_up_changes()
    scopes.take_up_changes()


def assess_some() -> bool:
    """The newest first. Gives whether any was waiting."""
    waiting = Assessment.objects.filter(method_version=METHOD_VERSION, outcome=Assessment.Outcome.PENDING)
    batch = list(
        waiting.order_by("-pk").prefetch_related("certificate__frozen", "certificate__uses")[
            :ASSESSED_AT_ONCE
        ]
    )
    if not batch:
        return False
    natures, scope_event = references.known(), scopes.last_change()
    found = {each.pk: _assess(each.certificate, natures) for each in batch}
    with writing():
        if references.known() == natures:  # Else the manager has answered meanwhile, and they wait on.
            for pk, each in found.items():
                waiting.filter(pk=pk).update(
                    outcome=each.outcome,
                    differences=each.differences,
                    remarks=each.remarks,
                    digest=each.digest,
                    scope_event=scope_event if each.took_the_scope else None,
                )
    return True


def _assess(certificate: Certificate, natures: Mapping[int, references.Nature]) -> recomputing.Recomputed:
    try:
        return recomputing.recompute(certificate, natures)
    except DatabaseFault:  # No fault of the document's, which waits for the next turn.
        raise
    except Exception as error:  # One document must neither hold up the rest nor pass for sound.
        logger.exception("Document %s could not be assessed", certificate)
        return recomputing.failed(error)
