"""The checks that the bench's services share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from instruments.sessions import selectors
from instruments.sessions.models import Reading, Session, Visit
from instruments.sessions.selectors.points import load_run_points
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse
from labcal.lab.services.methods import require_performer

State = Session.State


def require_draft(actor: User, session: Session) -> None:
    """The session, read again, is a draft that the actor may work on."""
    session.refresh_from_db()
    require_performer(actor, session.method)
    require_state(session, State.DRAFT)


def require_state(session: Session, state: str) -> None:
    if session.state != state:
        raise Conflict(
            _("This cannot be done to %(session)s, whose state is now “%(state)s”.")
            % {"session": session.number, "state": session.get_state_display()}
        )


def require_unlocked(visits: Iterable[Visit] | QuerySet[Visit]) -> None:
    for locker in selectors.lockers(visits).values():
        raise Conflict(locked_by(locker))


def locked_by(session: Session) -> str:
    return _("This is locked, because %(session)s uses it and has been submitted.") % {
        "session": session.number
    }


def require_reason(reason: str, field: str = "reason") -> str:
    if not reason.strip():
        refuse(_("Give a reason."), field)
    return reason.strip()


@contextmanager
def keeping_units(session: Session) -> Iterator[None]:
    """Refuses a change after which readings that count would be read in another unit, or not at all."""
    if not Reading.objects.filter(visit__run=session.run_id).exists():
        yield
        return
    before = _units(session)
    yield
    after = _units(session)
    for key, (label, unit) in before.items():
        if key not in after:
            words = _(
                "After this change, the readings of “%(series)s” would have no place. "
                "Exclude them first, or remove their points."
            )
            refuse(words % {"series": label})
        if after[key][1] != unit:
            refuse(
                _(
                    "The readings of “%(series)s” were entered in %(unit)s, "
                    "and would mean something else after "
                    "this change. Exclude them first, or remove their points."
                )
                % {"series": label, "unit": unit or "—"}
            )


def _units(session: Session) -> dict[tuple[int, str], tuple[object, str]]:
    units: dict[tuple[int, str], tuple[object, str]] = {}
    for loaded in load_run_points(selectors.run_mates(session)):
        for series in (each for each in loaded.series if loaded.numbers(each.key)):
            units[loaded.point.pk, series.key] = series.label, series.unit
            if nominal_unit := loaded.procedure.nominal_unit(loaded.values):
                units[loaded.point.pk, ""] = _("Nominal"), nominal_unit
    return units
