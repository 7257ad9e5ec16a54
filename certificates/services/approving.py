"""Approval: a reviewed session becomes numbered, frozen documents."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates import codes, document, particulars
from certificates.models import Amendment, Approval, Certificate, FrozenContent, StandardUse, Standing
from certificates.review import Review, is_independent, require_reviewer
from certificates.services import rendering, showing, standing
from instruments.sessions.models import Session
from instruments.sessions.services.guards import require_state
from instruments.sessions.services.workflow import mark_approved
from instruments.sessions.worksheets import Use, uses
from labcal.lab import audit, canonical, clock
from labcal.lab.access import REVIEWER, require_role
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse, service
from labcal.lab.services.numbering import take_number
from labcal.lab.services.passwords import confirm_password

MAX_BATCH = 100


@dataclass(frozen=True, slots=True)
class Seen:
    """What the reviewer looked at, and the codes of the warnings that they accept."""

    version: int
    worksheet_hash: str
    acknowledged: Sequence[str] = ()
    particulars_hash: str = ""

    @classmethod
    def all_of(cls, review: Review) -> "Seen":
        warnings = [caution.code for caution in review.cautions]
        return cls(review.version, review.worksheet_hash, warnings, review.particulars_hash)


def sign(*, actor: User, password: str, session: Session, seen: Seen) -> Approval:
    """`approve`, for a person who proves again who they are."""
    require_role(actor, REVIEWER)
    confirm_password(actor, password)
    return approve(actor=actor, session=session, seen=seen)


def sign_batch(*, actor: User, password: str, batch: dict[Session, Seen]) -> dict[Session, Approval | str]:
    """One password for all. Each is its own transaction, and gives its approval or why it was refused."""
    require_role(actor, REVIEWER)
    confirm_password(actor, password)
    outcomes: dict[Session, Approval | str] = {}
    for session, seen in batch.items():
        try:
            outcomes[session] = approve(actor=actor, session=session, seen=seen)
        except ValidationError as error:
            outcomes[session] = " ".join(error.messages)
        except PermissionDenied as error:
            outcomes[session] = str(error)
    return outcomes


@service
def approve(*, actor: User, session: Session, seen: Seen) -> Approval:
    """Freeze the session as the documents that its procedure yields, and order their PDFs."""
    actor, session = User.objects.get(pk=actor.pk), Session.objects.get(pk=session.pk)
    review = require_approvable(actor, session, seen)
    approval = audit.save(
        actor,
        Approval(
            session=session,
            reviewer=actor,
            version=review.session_version,
            worksheet_hash=review.worksheet_hash,
            acknowledged=[caution.code for caution in review.cautions],
            warnings=[asdict(caution) for caution in review.cautions],
            independent=is_independent(actor, session),
        ),
        gettext_noop("approved"),
    )
    served = uses(session, review.evaluation.places)
    issued: list[Certificate] = []
    for kind in review.kinds:
        issued.append(_issue(review, approval, kind, record_number=issued[0].number if issued else ""))
        _note_uses(actor, issued[-1], served)
    newer_data = not session.keeps_basis
    mark_approved(actor=actor, session=session)
    if review.amendment:
        audit.save(
            actor,
            review.amendment,
            gettext_noop("approved"),
            state=Amendment.State.ISSUED,
            approval=approval,
            newer_data=newer_data,
        )
    standing.take_effect(actor=actor, issued=issued, amendment=review.amendment)
    return approval


def require_approvable(actor: User, session: Session, seen: Seen) -> Review:
    require_reviewer(actor, session)
    require_state(session, Session.State.SUBMITTED)
    review = Review(session)
    if seen.version not in (review.session_version, review.particular_version):
        raise Conflict(_("The session has changed since you opened it. Look at it again."))
    if seen.worksheet_hash != review.worksheet_hash:
        raise Conflict(
            _(
                "A standard, a source, the scope or the policy has changed since you opened this. "
                "Look at it again."
            )
        )
    if review.obstacles:
        raise ValidationError(review.obstacles)
    if seen.particulars_hash:
        unseen = seen.particulars_hash != review.particulars_hash
    else:
        unseen = not showing.was_shown(actor, review, seen.version)
    if unseen:
        raise Conflict(
            _(
                "A warning, a name or another printed detail has changed since you opened the review. "
                "Look at it again."
            )
        )
    if unread := [caution for caution in review.cautions if caution.code not in seen.acknowledged]:
        refuse(
            _("Acknowledge each warning, or return the session. Still open: %(codes)s.")
            % {"codes": ", ".join(caution.code for caution in unread)},
            "acknowledged",
        )
    return review


def _issue(review: Review, approval: Approval, kind: document.Kind, *, record_number: str) -> Certificate:
    actor, session = approval.reviewer, approval.session
    replaced = review.previous.get(kind.key)
    stamp = ""
    if kind.stamped:  # An amendment leaves the stamp that is on the item.
        stamp = replaced.stamp_number if replaced else take_number(actor=actor, key="stamp")
    issue = document.Issue(
        number=take_number(actor=actor, key=kind.key),
        code=codes.new_code(),
        issued_on=clock.today(),
        approver={"name": actor.name, "function": actor.function},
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


def _listed(content: dict[str, Any]) -> dict[str, Any]:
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
