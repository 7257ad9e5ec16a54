"""Moving a session between versions of the rules. Call these inside a service."""

import json
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.utils.translation import gettext_noop

from instruments.sessions import selectors
from instruments.sessions.models import Conditions, Point, Session, StandardUse, Visit
from instruments.sessions.models.sessions import METHOD_VERSION
from labcal.lab import audit
from labcal.lab.models import Record, User

MOVED = gettext_noop("moved to newer rules")
# Where an input can be given that earlier rules let stay blank.
INPUTS = {Session: "setup", Visit: "values", Conditions: "values", StandardUse: "function"}


def move_to_current(session: Session) -> Session:
    """It is nobody's work, so it makes nobody an author of the session."""
    if session.method_version < METHOD_VERSION:
        audit.save(None, session, MOVED, method_version=METHOD_VERSION)
    return session


def move_back(actor: User, session: Session) -> None:
    """For an amendment that is given up: to the rules of its approval, and without the inputs added since.

    The newer rules may have demanded those, and the bench does not let a required input be taken out.
    """
    action = gettext_noop("amendment given up")
    approved = _as_approved(session)
    version = approved.get((Session._meta.label_lower, session.pk), {}).get("method_version")
    if version in (None, session.method_version):
        return
    audit.save(actor, session, action, method_version=version)
    for row, values in _without_additions(approved):
        if isinstance(row, Session) or not _is_relied_on(row, session):
            audit.save(actor, session if row == session else row, action, **values)


def _is_relied_on(row: Record, session: Session) -> bool:
    """Whether another session of the run uses it. Draft amendments don't count, or none could end."""
    path = {Visit: "visit", Conditions: "visit__conditions", StandardUse: "visit__conditions__uses"}[
        type(row)
    ]
    points = Point.objects.filter(**{path: row}, removed=False).exclude(session=session)
    others = Session.objects.filter(pk__in=points.values("session")).exclude(state=Session.State.CANCELLED)
    return any(not (other.is_draft and other.amendment_reason) for other in others)


def _as_approved(session: Session) -> dict[tuple[str, int], dict[str, Any]]:
    """By each row's type and id, the values at the last approval of the fields that have changed since."""
    events = selectors.history(session)
    approval = audit.history(session).filter(subject_type=Session._meta.label_lower, action="approved")[0]
    found: dict[tuple[str, int], dict[str, Any]] = {}
    for event in events.filter(id__gt=approval.id):  # Newest first, so the oldest value stays.
        before = {name: change[0] for name, change in json.loads(event.changes).items()}
        found.setdefault((event.subject_type, event.subject_id), {}).update(before)
    return found


def _without_additions(
    approved: dict[tuple[str, int], dict[str, Any]],
) -> Iterator[tuple[Record, dict[str, Any]]]:
    for (label, pk), before in approved.items():
        model = apps.get_model(label)
        if (name := INPUTS.get(model)) is None or name not in before:
            continue
        row = model.objects.get(pk=pk)
        then, now = before[name], getattr(row, name)
        if isinstance(then, dict) and now.keys() - then.keys():
            yield row, {name: {key: value for key, value in now.items() if key in then}}
        elif then is None and isinstance(now, Record):
            yield row, {name: None}
