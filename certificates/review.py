"""A session as its reviewer sees it. Approval freezes this same object, so nothing unseen is signed."""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import translation
from django.utils.translation import gettext as _

from certificates import document, particulars
from certificates.models import Amendment, Certificate
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import Session
from instruments.sessions.selectors import contributors
from instruments.sessions.worksheets import build_worksheet, worksheet_hash
from labcal.lab import canonical
from labcal.lab.models import Laboratory, User
from labcal.lab.services.methods import require_approver


@dataclass(frozen=True, slots=True)
class Caution:
    """The warnings of one code, which a reviewer acknowledges together."""

    code: str
    messages: list[str]


class Review:
    def __init__(self, session: Session) -> None:
        self.session = session
        # Read before the rest, so that a change in between makes it stale and not wrongly current.
        self.version = session.version
        self.evaluation = evaluate_session(session)
        self.worksheet_hash = worksheet_hash(self.evaluation.worksheet)
        self.amendment = Amendment.objects.filter(amends__session=session, state=Amendment.State.OPEN).first()

    @property
    def changed_since_submission(self) -> bool:
        return self.worksheet_hash != self.session.submitted_hash

    @property
    def overtaken(self) -> bool:
        """Whether an amendment keeps frozen data of standards, sources, scope or policy that now differ."""
        today = copy.copy(self.session)
        today.keeps_basis = False
        return worksheet_hash(build_worksheet(today, self.evaluation.places)) != self.worksheet_hash

    @cached_property
    def previous(self) -> dict[str, Certificate]:
        """The documents that are being amended, by kind."""
        if self.amendment is None:
            return {}
        return {each.kind: each for each in self.amendment.amends.certificates.order_by("pk")}

    @cached_property
    def current_facts(self) -> dict[str, Any] | None:
        """As the register has them today. None while there is no result to certify."""
        result = self.evaluation.result
        if result is None or result.blocked:
            return None
        with translation.override("en"):
            return document.gather(self.session, worksheet=self.evaluation.worksheet, result=result.to_dict())

    @cached_property
    def facts(self) -> dict[str, Any] | None:
        """What would be frozen."""
        if self.amendment is None or self.current_facts is None:
            return self.current_facts
        return particulars.amended(self.amendment, self.current_facts)

    @cached_property
    def particulars_hash(self) -> str:
        """Of the names and wording, which the worksheet's hash does not cover."""
        printed = {
            key: value for key, value in (self.facts or {}).items() if key not in ("worksheet", "result")
        }
        return canonical.sha256(canonical.dumps(printed))

    @cached_property
    def kinds(self) -> list[document.Kind]:
        return document.kinds(self.facts["procedure"], self.facts["result"]) if self.facts else []

    def compose(self, kind: str, issue: document.Issue | None = None) -> dict[str, Any]:
        """With no `issue`, a draft."""
        assert self.facts is not None
        amends = None
        if self.amendment and kind in self.previous:
            amends = document.Amendment(self.previous[kind].frozen.content, self.amendment.reason)
        return document.compose(self.facts, kind=kind, issue=issue, amendment=amends)

    @cached_property
    def drafts(self) -> dict[str, dict[str, Any]]:
        return {kind.key: self.compose(kind.key) for kind in self.kinds}

    @cached_property
    def obstacles(self) -> list[str]:
        """Why nobody could approve this now: a blocker, a standard out of service or a missing item."""
        found = self.evaluation.obstacles
        found += [item for draft in self.drafts.values() for item in document.missing_items(draft)]
        if self.amendment and self.facts:
            frozen = particulars.frozen_facts(self.amendment)
            if canonical.dumps(self.facts) == canonical.dumps(frozen) and not self._was_withdrawn():
                found.append(
                    _("The amendment changes nothing. Make the correction, or give the amendment up.")
                )
        return list(dict.fromkeys(found))

    @cached_property
    def cautions(self) -> list[Caution]:
        found: dict[str, list[str]] = {}
        for finding in self.evaluation.findings:
            if finding.severity == "warning":
                where = f"{finding.where}: " if finding.where else ""
                found.setdefault(finding.code, []).append(f"{where}{finding.message}")
        return [Caution(code, list(dict.fromkeys(messages))) for code, messages in found.items()]

    def _was_withdrawn(self) -> bool:
        return any(each.standing.state == "withdrawn" for each in self.previous.values())


def is_independent(reviewer: User, session: Session) -> bool:
    return not contributors(session).filter(pk=reviewer.pk).exists()


def require_reviewer(reviewer: User, session: Session) -> None:
    require_approver(reviewer, session.method)
    if Laboratory.current().second_person and not is_independent(reviewer, session):
        raise PermissionDenied(_("You worked on this session, so another reviewer must approve it."))


def objection(reviewer: User, session: Session) -> str:
    """Why this person may not approve the session, or "" if they may."""
    try:
        require_reviewer(reviewer, session)
    except PermissionDenied as error:
        return str(error)
    return ""
