"""A session's tolerance: checked, and taken from the register in the unit that the session judges in."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from instruments.register.tolerances import checked
from instruments.register.units import Tolerance, tolerance_in
from instruments.sessions.models import Session
from instruments.sessions.procedures import procedure_of
from labcal.lab.parsing.units import canonical_unit
from labcal.lab.service import refuse


def checked_tolerance(session: Session, tolerance: Any, sensor: str = "") -> dict[str, str] | None:
    """`sensor` is a point's own, where it has one."""
    if tolerance and not session.procedure.takes_tolerance:
        refuse(_("This method takes no tolerance."), "tolerance")
    return checked(tolerance, sensor=sensor or session.setup.get("sensor", session.instrument.sensor))


def judged_in(session: Session) -> str:
    """The unit of the session's tolerances."""
    unit = procedure_of(session).tolerance_unit(session) or session.unit
    return canonical_unit(unit) or unit


def for_session(session: Session, tolerance: Mapping[str, str] | None, unit: str) -> Tolerance | None:
    """A tolerance in `unit` as the session would state it, or None if it can't."""
    return tolerance_in(tolerance, unit, judged_in(session)) if session.procedure.takes_tolerance else None


def registered_tolerance(session: Session) -> Tolerance | None:
    return for_session(session, session.instrument.tolerance, session.instrument.unit)
