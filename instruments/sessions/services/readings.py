"""Recording readings. Nothing is overwritten, and nothing that arrives is dropped."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Literal

from django.core.exceptions import ValidationError
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.sessions import selectors
from instruments.sessions.models import HeldReading, Point, Reading, Session
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.roles import Series
from instruments.sessions.selectors.points import load_run_points
from instruments.sessions.selectors.reading_times import day_of, moment_taken
from instruments.sessions.services.dating import date_by_first_reading
from instruments.sessions.services.guards import require_draft, require_unlocked
from instruments.sessions.services.setup import MAX_ROWS
from labcal.lab import audit, clock
from labcal.lab.models import StoredFile, User
from labcal.lab.parsing.numbers import NumberError
from labcal.lab.service import Conflict, refuse, service
from labcal.lab.services.methods import require_performer
from labcal.lab.ui.forms import typed_number

MAX_ENTRIES = 5000
MAX_DIGITS = 30
UNDO_TIME = timedelta(minutes=15)
OBSERVED = ("series", "row", "typed", "value", "excluded", "observed_at")


class Unreadable(ValidationError):
    """What was typed is no number, or is one of the `candidates`."""

    def __init__(self, error: NumberError) -> None:
        super().__init__({"value": str(error)})
        self.candidates = [f"{each:f}" for each in getattr(error, "candidates", ())]


def new_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True, slots=True, kw_only=True)
class TypedReading:
    """One cell as it was typed. With no `row`, it goes below the column's last."""

    point: int
    series: str
    value: str
    row: int | None = None
    id: str = field(default_factory=new_id)
    # The id of the reading that the sender saw in the cell.
    replaces: str = ""
    excluded: str = ""
    observed_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    status: Literal["saved", "held"]
    id: str
    row: int
    value: str


@service
def record_readings(
    *, actor: User, session: Session, entries: Sequence[TypedReading], file: StoredFile | None = None
) -> list[Outcome]:
    """Entries for any point of the session's run: all of them or, if one is refused, none.

    One that comes too late, or for a cell that changed since its sender saw it, is held for a decision.
    """
    require_performer(actor, session.method)
    if len(entries) > MAX_ENTRIES:
        refuse(_("Send at most 5,000 readings at once."), "readings")
    found = list(Point.objects.filter(pk__in={entry.point for entry in entries}))
    # Read again, since one may have been submitted meanwhile.
    sessions = list(Session.objects.filter(pk__in={point.session_id for point in found}, run=session.run_id))
    for each in sessions:
        each.method = session.method
    visits = {point.visit_id for point in found}
    in_run = load_run_points(sessions, visits, removed=True) if sessions else []
    points = {loaded.point.pk: loaded for loaded in in_run}
    locked = selectors.lockers(visits)
    ids = [entry.id for entry in entries]
    if len(set(ids)) < len(ids):
        refuse(_("Two readings have the same id."), "id")
    known = {each.uid: each for model in (Reading, HeldReading) for each in model.objects.filter(uid__in=ids)}
    outcomes = []
    for entry in entries:
        try:
            if entry.point not in points:
                refuse(_("The run has no point %(id)s.") % {"id": entry.point}, "point")
            loaded = points[entry.point]
            if entry.id in known:
                outcomes.append(_sent_before(entry, known[entry.id]))
            else:
                outcomes.append(_record(actor, entry, loaded, loaded.visit.pk in locked, file))
        except ValidationError as error:
            if len(entries) == 1:
                raise
            words = _("Reading %(number)d: %(cause)s")
            refuse(
                words % {"number": len(outcomes) + 1, "cause": error.messages[0]},
                next(iter(error.message_dict)),
            )
    return outcomes


@service
def append_readings(
    *, actor: User, point: Point, series: str, values: Sequence[str], file: StoredFile | None = None
) -> list[Outcome]:
    """Add decimal texts below a column's last reading. A locked column refuses them."""
    require_draft(actor, point.session)
    entries = [TypedReading(point=point.pk, series=series, value=str(value)) for value in values]
    outcomes = record_readings(actor=actor, session=point.session, entries=entries, file=file)
    if any(outcome.status == "held" for outcome in outcomes):
        require_unlocked([point.visit])
        refuse(_("This point has been removed."), "point")
    return outcomes


@service
def decide_held(*, actor: User, held: HeldReading, take: bool) -> None:
    """Put a held reading into its cell, or leave the cell as it is. Both values stay in the record."""
    held.refresh_from_db()
    point = held.point
    require_performer(actor, point.session.method)
    if held.decision:
        raise Conflict(_("Someone has decided about this reading already."))
    if take:
        require_draft(actor, point.session)
        if point.removed:
            refuse(_("This point has been removed."))
        if held.shared:
            require_unlocked([point.visit])
        column = _column(point, held.series, held.shared)
        earlier = list(column.filter(row=held.row))
        current = earlier[-1] if earlier else None
        if not held.value and current and current.value:
            _require_own_and_fresh(actor, earlier)
        reading = Reading(
            uid=new_id(),
            visit=point.visit,
            point=None if held.shared else point,
            entered_by=actor,
            previous=current.value if current and current.value != held.value else "",
            **{name: getattr(held, name) for name in OBSERVED}
            | {"observed_at": held.observed_at or held.entered_at},
        )
        audit.save(actor, reading, _action(reading, current.value if current else ""))
    audit.save(actor, held, gettext_noop("decided"), decision="taken" if take else "declined")


def read_typed(text: str, series: Series) -> str:
    """The decimal text of what was typed, which may name the column's unit. Raises `NumberError`."""
    value = typed_number(text, unit=series.unit or None)
    if len(value) > MAX_DIGITS:
        raise NumberError(_("“%(text)s” has too many digits for a reading.") % {"text": text})
    return value


def _sent_before(entry: TypedReading, earlier: Reading | HeldReading) -> Outcome:
    same_cell = earlier.series == entry.series and entry.row in (None, earlier.row)
    if not (same_cell and earlier.point_id in (None, entry.point) and earlier.typed == entry.value.strip()):
        refuse(_("The id %(id)s belongs to another reading.") % {"id": entry.id}, "id")
    return Outcome(
        "saved" if isinstance(earlier, Reading) else "held", earlier.uid, earlier.row, earlier.value
    )


def _record(
    actor: User, entry: TypedReading, loaded: LoadedPoint, locked: bool, file: StoredFile | None
) -> Outcome:
    series = loaded.series_named(entry.series)
    if series is None:
        known = ", ".join(each.key for each in loaded.series)
        refuse(_("This point's series are: %(keys)s.") % {"keys": known}, "series")
    column = _column(loaded.point, series.key, series.shared)
    row = entry.row or (column.aggregate(last=Max("row"))["last"] or 0) + 1
    if not 1 <= row <= MAX_ROWS:
        refuse(_("A column holds at most 500 readings."), "row")
    typed = entry.value.strip()
    try:
        value = read_typed(typed, series) if typed else ""
    except NumberError as error:
        raise Unreadable(error) from error
    earlier = list(column.filter(row=row))
    current = earlier[-1] if earlier else None
    shown = (current.value, current.excluded) if current else ("", "")
    observed = {
        "uid": entry.id,
        "series": series.key,
        "row": row,
        "typed": typed,
        "value": value,
        "excluded": entry.excluded.strip() if value else "",
        "entered_by": actor,
        "observed_at": entry.observed_at,
    }

    late = not loaded.session.is_draft or loaded.point.removed or (series.shared and locked)
    # Nothing is lost by replacing an empty cell, or one that says the same.
    stale = (
        current and entry.replaces != current.uid and shown not in (("", ""), (value, observed["excluded"]))
    )
    if late or stale:
        audit.save(
            actor, HeldReading(point=loaded.point, shared=series.shared, **observed), gettext_noop("held")
        )
        return Outcome("held", entry.id, row, value)
    if not value:
        _require_own_and_fresh(actor, earlier)
    reading = Reading(
        visit=loaded.visit, point=None if series.shared else loaded.point, file=file, **observed
    )
    taken = moment_taken(reading.entered_at, reading.observed_at, logged=file is not None)
    date_by_first_reading(actor, loaded.conditions, day_of(taken))
    reading.previous = shown[0] if shown[0] != value else current.previous if current else ""
    audit.save(actor, reading, _action(reading, shown[0]))
    return Outcome("saved", entry.id, row, value)


def _column(point: Point, series: str, shared: bool) -> QuerySet[Reading]:
    owner = None if shared else point
    return Reading.objects.filter(visit=point.visit_id, point=owner, series=series).order_by("pk")


def _require_own_and_fresh(actor: User, earlier: Sequence[Reading]) -> None:
    """Undo empties a cell only of what the same person has just typed there."""
    since_empty = list(takewhile(lambda reading: reading.value, reversed(earlier)))
    recent = clock.now() - UNDO_TIME
    if not (earlier and all(r.entered_by_id == actor.pk and r.entered_at > recent for r in since_empty)):
        refuse(_("A reading is never erased. Exclude it, with a reason."), "value")


def _action(reading: Reading, shown: str) -> str:
    if not reading.value:
        return gettext_noop("taken back")
    if reading.excluded:
        return gettext_noop("excluded")
    if shown == reading.value:
        return gettext_noop("confirmed")
    return gettext_noop("corrected") if shown else gettext_noop("entered")
