"""An issued document is never edited: its session is reopened, and reviewed again (ISO/IEC 17025 §7.8.8)."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates import particulars
from certificates.models import Amendment, Certificate
from instruments.sessions import procedures
from instruments.sessions.models.sessions import NOTES
from instruments.sessions.services.guards import require_draft, require_reason
from instruments.sessions.services.workflow import give_up_amendment, reopen_session
from labcal.lab import audit
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse, service


@service
def open_amendment(
    *, actor: User, certificate: Certificate, reason: str, newer_data: bool = False
) -> Amendment:
    """It amends all the documents of the certificate's approval, and can issue a withdrawn one anew."""
    require_role(actor, STAFF)
    if certificate.procedure not in procedures.declared():
        refuse(procedures.not_installed(certificate.procedure))
    approval = certificate.approval
    if other := approval.amendments.exclude(state=Amendment.State.ABANDONED).first():
        message = (
            _("%(number)s is being amended already.")
            if other.state == Amendment.State.OPEN
            else _("%(number)s has been replaced. Amend the document that replaces it.")
        )
        raise Conflict(message % {"number": certificate})
    amendment = Amendment(
        amends=approval, reason=require_reason(reason), newer_data=newer_data, opened_by=actor
    )
    audit.save(actor, amendment, gettext_noop("reopened"))
    reopen_session(actor=actor, session=approval.session, reason=amendment.reason, keep_basis=not newer_data)
    return amendment


@service
def correct_particulars(*, actor: User, amendment: Amendment, values: Mapping[str, Any]) -> Amendment:
    """Set what is to be printed, by the names of `particulars.PARTICULARS`. Others stay as they are."""
    _require_open(amendment)
    require_draft(actor, amendment.session)
    corrections = particulars.corrections(
        particulars.frozen_facts(amendment), {**amendment.corrections, **values}
    )
    return audit.save(actor, amendment, corrections=corrections)


@service
def abandon_amendment(*, actor: User, amendment: Amendment, reason: str) -> Amendment:
    require_role(actor, STAFF)
    _require_open(amendment)
    reason = require_reason(reason)
    session = give_up_amendment(actor=actor, session=amendment.session)
    # The worksheet is again the approved one, but it does not hold the session's printed words.
    issued: Mapping[str, Any] = particulars.frozen_facts(amendment)["session"]
    if words := {name: issued[name] for name in (*NOTES, "setup") if issued[name] != getattr(session, name)}:
        audit.save(actor, session, gettext_noop("amendment given up"), **words)
    return audit.save(
        actor, amendment, gettext_noop("amendment given up"), reason=reason, state=Amendment.State.ABANDONED
    )


def _require_open(amendment: Amendment) -> None:
    amendment.refresh_from_db()
    if amendment.state != Amendment.State.OPEN:
        raise Conflict(_("This amendment is no longer open."))
