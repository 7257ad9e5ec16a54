"""Who has taken part in a session: its authors, and whoever changed what it rests on during its review.

Everything is ordered by the audit trail's ids, since a clock can be wrong.
"""

import copy
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q, QuerySet

from certificates import particulars
from certificates.document.gathering import conditions_used
from certificates.models import Amendment, Certificate, Standing
from certificates.selectors.origins import OF_AN_ENTRY, Origins, origins
from instruments.sessions.models import Session
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.selectors import own_events
from instruments.sessions.selectors.method_revisions import method_used
from instruments.standards.models import Calibration, ScopeRange
from labcal.lab.models import AuditEvent
from labcal.lab.ui import history


@dataclass(frozen=True)
class Change:
    """An event that reached the snapshot through `fields`."""

    event: AuditEvent
    fields: frozenset[str]
    # False for a second person's check of another's entry, which a laboratory of two cannot do without.
    takes_part: bool
    # Whether it was made in the review of a document that has been issued since.
    issued: bool = False

    @cached_property
    def entry(self) -> history.HistoryLine:
        """In words, and with only the fields that count. An entry's own fields are on its own page."""
        event = copy.copy(self.event)
        shown = self.fields - set(OF_AN_ENTRY)
        event.changes = json.dumps(
            {key: pair for key, pair in json.loads(event.changes).items() if key in shown}
        )
        return history.describe([event])[0]

    @property
    def summary(self) -> str:
        fields = ", ".join(label.lower() for label, _before, _after in self.entry.changes)
        return f"{self.entry.subject} ({fields or self.entry.action})"


class Period(NamedTuple):
    """From a first submission to its approval or its giving up, as events. The present one has no `end`."""

    start: int
    end: int | None
    issued: bool


def changes_in_review(
    session: Session, points: Sequence[LoadedPoint], amendment: Amendment | None
) -> list[Change]:
    """Oldest first. No return to the bench, change back or amendment wipes one out."""
    days = {each.date for each in conditions_used(session, points)}
    frozen = particulars.frozen_facts(amendment) if amendment else None
    changes = []
    for index, (start, end, issued) in enumerate(_periods(session)):
        events = AuditEvent.objects.filter(id__gt=start, **({"id__lt": end} if end else {}))
        # Only the first review read the printed names afresh. An earlier amendment may have taken newer data.
        rows = origins(session, points, frozen if index else None, keeps=session.keeps_basis and not issued)
        found = list(_reaching(events, rows, days))
        if index == 0:
            found += [
                (edit.event, frozenset(json.loads(edit.event.changes)) & frozenset(edit.words))
                for edit in method_used(session, points).corrections
                if start < edit.event.id and (end is None or edit.event.id < end)
            ]
        changes += [Change(event, fields, _takes_part(event), issued) for event, fields in found]
    return sorted(changes, key=lambda change: change.event.id)


def _periods(session: Session) -> Iterator[Period]:
    start = None
    steps = own_events(session).filter(action__in=("submitted", "approved", "amendment given up"))
    for event, action in steps.values_list("id", "action"):
        if action == "submitted":
            start = start or event
        elif start:
            yield Period(start, event, issued=action == "approved")
            start = None
    if start:
        yield Period(start, None, issued=False)


def _reaching(
    events: QuerySet[AuditEvent], rows: Origins, days: set[date]
) -> Iterator[tuple[AuditEvent, frozenset[str]]]:
    ids = defaultdict(list)
    for label, pk in rows:
        ids[label].append(pk)
    wanted = Q(pk__in=[])
    for label, pks in ids.items():
        wanted |= Q(subject_type=label, subject_id__in=pks)
    for event in events.filter(wanted).select_related("actor"):
        changed = {name: pair for name, pair in json.loads(event.changes).items() if pair[0] != pair[1]}
        if event.subject_type == ScopeRange._meta.label_lower and not _moves_scope(event, changed, days):
            continue
        counting = rows[event.subject_type, event.subject_id]
        # To retire equipment alters no past work, but to bring it back lifts a blocker.
        brought_back = {"retired"} if changed.get("retired") == [True, False] else set()
        if fields := frozenset(changed) & (counting | brought_back):
            yield event, fields


def _moves_scope(event: AuditEvent, changed: dict[str, list[str | None]], days: set[date]) -> bool:
    """To end a line after the days of the readings leaves them as they were."""
    if event.action != "ended" or "valid_to" not in changed:
        return True
    before, after = (date.fromisoformat(end) if end else date.max for end in changed["valid_to"])
    return any((day <= before) != (day <= after) for day in days)


def _takes_part(event: AuditEvent) -> bool:
    """An in-house calibration is confirmed, or replaced, by approving its certificate."""
    if event.actor_id is None or event.action == "confirmed":
        return False
    if event.subject_type != Calibration._meta.label_lower:
        return True
    calibration = Calibration.objects.get(pk=event.subject_id)
    if not calibration.in_house:
        return True
    if event.action != "voided":  # A manager's own decision about it has its reason.
        return bool(event.reason)
    return Certificate.objects.filter(
        number=calibration.certificate_number, standing__state=Standing.State.WITHDRAWN
    ).exists()
