"""A session as its reviewer sees it. Approval freezes this same object, so nothing unseen is signed."""

import copy
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import translation
from django.utils.translation import gettext as _

from certificates import document, particulars
from certificates.content import Content, Facts
from certificates.models import Amendment, Certificate, Showing
from certificates.selectors.independence import Change, changes_in_review
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import Session
from instruments.sessions.selectors import contributors, own_events
from instruments.sessions.selectors.points import load_points
from instruments.sessions.worksheets import build_worksheet, worksheet_hash
from labcal.lab import canonical, clock, formats
from labcal.lab.models import Laboratory, User
from labcal.lab.selectors import holds
from labcal.lab.services.methods import require_approver
from labcal.lab.services.timekeeping import is_misdated
from labcal.metrology.findings import Finding


@dataclass(frozen=True, slots=True)
class Caution:
    """The warnings of one code, which a reviewer acknowledges together."""

    code: str
    messages: list[str]


class Review:
    def __init__(self, session: Session) -> None:
        self.session = session
        # Read before the rest, so that a change in between makes it stale and not wrongly current.
        self.session_version = session.version
        self.evaluation = evaluate_session(session)
        self.worksheet_hash = worksheet_hash(self.evaluation.worksheet)
        self.amendment = Amendment.objects.filter(amends__session=session, state=Amendment.State.OPEN).first()

    @property
    def version(self) -> int:
        """What an approval must name. It is the session's own, while that stands for this snapshot."""
        return self.session_version if self.is_as_versioned else self.particular_version

    @cached_property
    def showing(self) -> Showing | None:
        return Showing.objects.filter(session=self.session).first()

    @property
    def is_as_versioned(self) -> bool:
        if self.session.state != Session.State.SUBMITTED:
            return True
        if self.showing and self.showing.version == self.session_version:
            return self.showing.particulars_hash == self.particulars_hash
        return all(change.event.id < self.session_version for change in self.changes)

    @property
    def particular_version(self) -> int:
        """A number that only this submission with these particulars has. JavaScript holds its 52 bits."""
        submission = own_events(self.session).filter(action="submitted").values_list("id", flat=True).last()
        return int(canonical.sha256(f"{submission} {self.particulars_hash}")[:13], 16)

    @cached_property
    def returned_for(self) -> str:
        """The comment of its last return, which submitting it again has cleared, unless approved since."""
        last = own_events(self.session).filter(action__in=("returned", "approved")).last()
        return json.loads(last.changes).get("return_comment", ("", ""))[1] if last else ""

    @cached_property
    def changes(self) -> list[Change]:
        """What has reached the snapshot from outside the session since its first submission."""
        return changes_in_review(self.session, self.evaluation.points, self.amendment)

    @property
    def changed_since_submission(self) -> bool:
        return self.worksheet_hash != self.session.submitted_hash

    @property
    def overtaken(self) -> bool:
        """Whether an amendment keeps frozen data of standards, sources, scope or policy that now differ."""
        today = copy.copy(self.session)
        today.keeps_basis = False
        return worksheet_hash(build_worksheet(today, self.evaluation.points)) != self.worksheet_hash

    @cached_property
    def previous(self) -> dict[str, Certificate]:
        """The documents that are being amended, by kind."""
        if self.amendment is None:
            return {}
        return {each.kind: each for each in self.amendment.amends.certificates.order_by("pk")}

    @cached_property
    def current_facts(self) -> Facts | None:
        """As the register has them today. None while there is no result to certify."""
        result = self.evaluation.result
        if result is None or result.blocked:
            return None
        with translation.override("en"):
            return document.gather(self.session, worksheet=self.evaluation.worksheet, result=result.to_dict())

    @cached_property
    def facts(self) -> Facts | None:
        """What would be frozen."""
        if self.amendment is None or self.current_facts is None:
            return self.current_facts
        return particulars.amended(self.amendment, self.current_facts)

    @cached_property
    def particulars_hash(self) -> str:
        """Of all that the worksheet's hash does not cover: names, wording and the warnings' texts."""
        with translation.override("en"), formats.using(Laboratory.current().style):
            # Worded afresh, so that the reader's language makes no difference.
            warnings = [asdict(caution) for caution in _cautions(replace(self.evaluation).findings)]
        return canonical.sha256(canonical.dumps([self.particulars, warnings]))

    @property
    def particulars(self) -> dict[str, Any]:
        return {key: value for key, value in (self.facts or {}).items() if key not in ("worksheet", "result")}

    @cached_property
    def kinds(self) -> list[document.Kind]:
        return document.kinds(self.facts["procedure"], self.facts["result"]) if self.facts else []

    def compose(self, kind: str, issue: document.Issue | None = None) -> Content:
        """With no `issue`, a draft."""
        assert self.facts is not None
        amends = None
        if self.amendment and kind in self.previous:
            amends = document.Amendment(self.previous[kind].frozen.content, self.amendment.reason)
        return document.compose(self.facts, kind=kind, issue=issue, amendment=amends)

    @cached_property
    def drafts(self) -> dict[str, Content]:
        return {kind.key: self.compose(kind.key) for kind in self.kinds}

    @cached_property
    def obstacles(self) -> list[str]:
        """Why nobody could approve this now: a blocker, a standard out of service or a missing item."""
        return list(dict.fromkeys([*self.evaluation.obstacles, *self.flaws]))

    @cached_property
    def flaws(self) -> list[str]:
        """The obstacles that lie in the documents themselves, or in giving them a date and a number."""
        found = [] if self.session.is_draft else holds.obstacles()
        found += [item for draft in self.drafts.values() for item in document.missing_items(draft)]
        found += self._later_days()
        if self.amendment and self.facts:
            frozen = particulars.frozen_facts(self.amendment)
            if canonical.dumps(self.facts) == canonical.dumps(frozen) and not self._needs_reissue():
                found.append(
                    _("The amendment changes nothing. Make the correction, or give the amendment up.")
                )
        return list(dict.fromkeys(found))

    @cached_property
    def cautions(self) -> list[Caution]:
        return _cautions(self.evaluation.findings)

    def _later_days(self) -> Iterator[str]:
        """No document is dated before its own readings, or before the one that it replaces."""
        days = [(each.issued_on, each.number) for each in self.previous.values() if not is_misdated(each)]
        if self.facts:
            days.append(
                (max(particulars.days_of(self.facts["worksheet"])), _("the last day of the calibration"))
            )
        for day, what in days:
            if clock.today() < day:
                yield _(
                    "The server's clock says %(today)s, which is before %(what)s (%(day)s). Have the clock "
                    "put right, or correct the date that is wrong."
                ) % {"today": formats.day(clock.today()), "what": what, "day": formats.day(day)}

    def _needs_reissue(self) -> bool:
        return any(each.standing.state == "withdrawn" or is_misdated(each) for each in self.previous.values())


def _cautions(findings: Iterable[Finding]) -> list[Caution]:
    found: dict[str, list[str]] = {}
    for finding in findings:
        if finding.severity == "warning":
            where = f"{finding.where}: " if finding.where else ""
            found.setdefault(finding.code, []).append(f"{where}{finding.message}")
    return [Caution(code, list(dict.fromkeys(messages))) for code, messages in found.items()]


def involvement(reviewer: User, session: Session) -> str:
    """How this person has taken part in the session, or "" if they are independent."""
    if contributors(session).filter(pk=reviewer.pk).exists():
        return _("You worked on this session, so another reviewer must approve it.")
    amendment = Amendment.objects.filter(amends__session=session, state=Amendment.State.OPEN).first()
    changes = changes_in_review(session, load_points(session), amendment)
    own = [each for each in changes if each.takes_part and each.event.actor_id == reviewer.pk]
    if not own:
        return ""
    return _(
        "After this session was submitted you changed what it uses or prints: %(subjects)s. So another "
        "reviewer must approve it, whom a manager can authorise. Next time, return the session and leave the "
        "change to its technician."
    ) % {"subjects": "; ".join(dict.fromkeys(each.summary for each in own))}


def is_independent(reviewer: User, session: Session) -> bool:
    return not involvement(reviewer, session)


def require_reviewer(reviewer: User, session: Session) -> None:
    require_approver(reviewer, session.method)
    if Laboratory.current().second_person and (reason := involvement(reviewer, session)):
        raise PermissionDenied(reason)


def objection(reviewer: User, session: Session) -> str:
    """Why this person may not approve the session, or "" if they may."""
    try:
        require_reviewer(reviewer, session)
    except PermissionDenied as error:
        return str(error)
    return ""
