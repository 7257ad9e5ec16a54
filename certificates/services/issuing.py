"""The documents of an approval: each gets its number, is frozen, and has its PDF ordered."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_noop

from certificates import codes, document, particulars
from certificates.content import Content
from certificates.document.appearance import appearance_of, signatory
from certificates.models import Approval, Certificate, FrozenContent, StandardUse, Standing
from certificates.review import Review
from certificates.services import rendering
from instruments.sessions.worksheets import Use, uses
from labcal.lab import audit, canonical, clock
from labcal.lab.models import User
from labcal.lab.services.numbering import take_number


def issue_documents(review: Review, approval: Approval) -> list[Certificate]:
    """Call it inside the service that approves."""
    served = uses(review.session, review.evaluation.points)
    issued: list[Certificate] = []
    for kind in review.kinds:
        issued.append(_issue(review, approval, kind, record_number=issued[0].number if issued else ""))
        _note_uses(approval.reviewer, issued[-1], served)
    return issued


def _issue(review: Review, approval: Approval, kind: document.Kind, *, record_number: str) -> Certificate:
    actor, session = approval.reviewer, approval.session
    assert review.facts is not None
    replaced = review.previous.get(kind.key)
    stamp = ""
    if kind.stamped:  # An amendment leaves the stamp that is on the item.
        stamp = replaced.stamp_number if replaced else take_number(actor=actor, key="stamp")
    issue = document.Issue(
        number=take_number(actor=actor, key=kind.key),
        code=codes.new_code(),
        issued_on=clock.today(),
        approver=signatory(actor, signs=appearance_of(review.facts)["prints_signatures"]),
        stamp=stamp,
        record_number=record_number,
    )
    content = review.compose(kind.key, issue)
    if missing := document.missing_items(content):
        raise ValidationError(missing)
    text, job = canonical.dumps(content), session.item.job if session.item else None
    certificate = Certificate(
        approval=approval,
        kind=kind.key,
        number=issue.number,
        code=issue.code,
        issued_on=issue.issued_on,
        stamp_number=stamp,
        instrument=session.instrument,
        job=job,
        customer=job.customer if job else None,
        replaces=replaced,
        content_hash=canonical.sha256(text),
        **_listed(content),
    )
    audit.save(actor, certificate, gettext_noop("issued"))
    audit.save(actor, FrozenContent(certificate=certificate, text=text))
    audit.save(actor, Standing(certificate=certificate))
    rendering.order_pdf(certificate)
    return certificate


def _listed(content: Content) -> dict[str, Any]:
    facts = content["facts"]
    return {
        "procedure": facts["procedure"],
        "language": facts["language"],
        "engine_version": facts["engine_version"],
        "item": particulars.item_name(facts),
        "calibrated_on": date.fromisoformat(content["calibrated_on"]),
        "due_on": date.fromisoformat(content["due_on"]) if content["due_on"] else None,
        "verdict": content["verdict"] or "",
    }


def _note_uses(actor: User, certificate: Certificate, served: Sequence[Use]) -> None:
    points = defaultdict(list)
    for use in served:
        if use.calibration:
            points[use.calibration, use.role, use.date].append(use.index)
    for (calibration, role, day), indexes in points.items():
        row = StandardUse(
            certificate=certificate,
            function_id=calibration.function_id,
            calibration=calibration,
            role=role,
            used_on=day,
            points=indexes,
        )
        audit.save(actor, row)
