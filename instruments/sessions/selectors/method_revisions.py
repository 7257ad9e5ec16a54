"""The revision of its method under which a session's work was done, read back from the audit trail."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from instruments.sessions import selectors
from instruments.sessions.models import Reading, Session
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.selectors.authorship import readings_taken
from instruments.sessions.selectors.points import conditions_of, load_points
from labcal.lab import formats
from labcal.lab.models import AuditEvent, Method
from labcal.lab.models.laboratory import CORRECTED

PRINTED = ("title", "document_number", "revision", "description")

Words = dict[str, str]
Limits = dict[str, list[str]]


@dataclass(frozen=True, slots=True)
class Edit:
    """`words` are the method's printed fields, and `limits` those of the room, as the edit left them."""

    event: AuditEvent
    words: Words
    limits: Limits
    corrects: bool


@dataclass(frozen=True, slots=True)
class MethodUsed:
    """`words` are printed. `corrections` are the edits that they took in after the work began."""

    words: Words
    limits: Limits
    corrections: Sequence[Edit] = ()
    # The edit that ended this revision, if the method has another by now.
    revised: Edit | None = None


def method_used(session: Session, points: Sequence[LoadedPoint] | None = None) -> MethodUsed:
    """The method as it was at the first reading that counts, with later corrections of that revision."""
    method, edits = session.method, _edits(session.method_id)
    if len(edits) < 2:
        return MethodUsed({name: getattr(method, name) for name in PRINTED}, method.environment_limits)
    first_event, first_day = _beginning(session, load_points(session) if points is None else points)
    zone = ZoneInfo(formats.current().time_zone)
    used, corrections, revised = edits[0], [], None
    for edit in edits[1:]:
        same = _revision(edit.words) == _revision(used.words) or (edit.corrects and not revised)
        # Readings that were typed in late were still taken on their own day.
        earlier = edit.event.id < first_event and edit.event.at.astimezone(zone).date() <= first_day
        if same or earlier:
            # A limit where there was none hides no departure.
            moved = any(edit.limits.get(key) != ends for key, ends in used.limits.items())
            if edit.event.id > first_event and (moved or edit.words != used.words):
                corrections.append(edit)
            used, revised = edit, None
        else:
            revised = revised or edit
    return MethodUsed(used.words, used.limits, corrections, revised)


def _revision(words: Words) -> tuple[str, str]:
    return words["document_number"], words["revision"]


def _edits(method: int) -> list[Edit]:
    edits: list[Edit] = []
    values: dict[str, Any] = {}
    events = AuditEvent.objects.filter(subject_type=Method._meta.label_lower, subject_id=method)
    for event in events.order_by("id"):
        changed = {name: after for name, (_was, after) in json.loads(event.changes).items()}
        values |= changed
        if changed.keys() & {*PRINTED, "environment_limits"}:
            words = {name: values.get(name, "") for name in PRINTED}
            edits.append(Edit(event, words, values.get("environment_limits", {}), event.action == CORRECTED))
        elif edits and event.action == CORRECTED:  # Said afterwards, of the edit before.
            edits[-1] = replace(edits[-1], corrects=True)
    return edits


def _beginning(session: Session, points: Sequence[LoadedPoint]) -> tuple[float, date]:
    """The event and the day of the first reading. Work with no reading is as old as its submission."""
    if taken := readings_taken(session, points):
        events = AuditEvent.objects.filter(
            subject_type=Reading._meta.label_lower, subject_id=taken[0].reading
        )
    else:
        events = selectors.own_events(session).filter(action="submitted")
    event = events.order_by("id").values_list("id", flat=True).first()
    if event is None:
        return float("inf"), date.max
    days = [loaded.conditions for loaded in points] or conditions_of(session.run_id).values()
    return event, min(each.date for each in days)
