"""Approval: a reviewed session becomes numbered, frozen documents."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import Amendment, Approval
from certificates.review import Review, is_independent, require_reviewer
from certificates.services import showing, status
from certificates.services.issuing import issue_documents
from instruments.sessions.models import Session
from instruments.sessions.services.guards import require_state
from instruments.sessions.services.workflow import mark_approved
from labcal.lab import audit
from labcal.lab.access import REVIEWER, require_role
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse, service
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


def booking_order(session: Session) -> tuple[bool, int, int]:
    """The laboratory's own equipment, which is not booked in, comes last."""
    return session.item_id is None, session.item_id or 0, session.pk


def sign_batch(*, actor: User, password: str, batch: dict[Session, Seen]) -> dict[Session, Approval | str]:
    """One password for all, which are numbered in the order of booking.

    Each is its own transaction, and gives its approval or why it was refused.
    """
    require_role(actor, REVIEWER)
    confirm_password(actor, password)
    outcomes: dict[Session, Approval | str] = {}
    for session in sorted(batch, key=booking_order):
        try:
            outcomes[session] = approve(actor=actor, session=session, seen=batch[session])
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
    approval = _record_approval(actor, review)
    issued = issue_documents(review, approval)
    _close_amendment(review.amendment, approval)
    mark_approved(actor=actor, session=session)
    status.take_effect(actor=actor, issued=issued, amendment=review.amendment)
    return approval


def require_approvable(actor: User, session: Session, seen: Seen) -> Review:
    require_reviewer(actor, session)
    require_state(session, Session.State.SUBMITTED)
    review = Review(session)
    _require_same_numbers(review, seen)
    _require_no_obstacle(review)
    _require_same_words(actor, review, seen)
    _require_acknowledged(review, seen)
    return review


def _require_same_numbers(review: Review, seen: Seen) -> None:
    """Either is what `Review.version` gave: the second stands in while the session's own has not moved on."""
    if seen.version not in (review.session_version, review.particular_version):
        raise Conflict(_("The session has changed since you opened it. Look at it again."))
    if seen.worksheet_hash != review.worksheet_hash:
        raise Conflict(
            _(
                "A standard, a source, the scope or the policy has changed since you opened this. "
                "Look at it again."
            )
        )


def _require_no_obstacle(review: Review) -> None:
    if review.obstacles:
        raise ValidationError(review.obstacles)


def _require_same_words(actor: User, review: Review, seen: Seen) -> None:
    """A program written for release 1.0.0 may send no `particulars_hash`."""
    if seen.particulars_hash:
        same = seen.particulars_hash == review.particulars_hash
    else:
        same = showing.was_shown(actor, review, seen.version)
    if not same:
        raise Conflict(
            _(
                "A warning, a name or another printed detail has changed since you opened the review. "
                "Look at it again."
            )
        )


def _require_acknowledged(review: Review, seen: Seen) -> None:
    if unread := [caution.code for caution in review.cautions if caution.code not in seen.acknowledged]:
        words = _("Acknowledge each warning, or return the session. Still open: %(codes)s.")
        refuse(words % {"codes": ", ".join(unread)}, "acknowledged")


def _record_approval(actor: User, review: Review) -> Approval:
    approval = Approval(
        session=review.session,
        reviewer=actor,
        version=review.session_version,
        worksheet_hash=review.worksheet_hash,
        acknowledged=[caution.code for caution in review.cautions],
        warnings=[asdict(caution) for caution in review.cautions],
        independent=is_independent(actor, review.session),
    )
    return audit.save(actor, approval, gettext_noop("approved"))


def _close_amendment(amendment: Amendment | None, approval: Approval) -> None:
    if amendment:
        audit.save(
            approval.reviewer,
            amendment,
            gettext_noop("approved"),
            state=Amendment.State.ISSUED,
            approval=approval,
            newer_data=not approval.session.keeps_basis,
        )
