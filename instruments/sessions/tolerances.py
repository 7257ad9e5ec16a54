from typing import Any

from django.utils.translation import gettext as _

from instruments.register.tolerances import checked
from instruments.sessions.models import Session
from labcal.lab.service import refuse


def checked_tolerance(session: Session, tolerance: Any, sensor: str = "") -> dict[str, str] | None:
    """`sensor` is a point's own, where it has one."""
    if tolerance and not session.procedure.takes_tolerance:
        refuse(_("This method takes no tolerance."), "tolerance")
    return checked(tolerance, sensor=sensor or session.setup.get("sensor", session.instrument.sensor))
