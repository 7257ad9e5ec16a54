from typing import Any

from django.utils.translation import gettext as _

from instruments.sessions.models import Session
from labcal.lab.service import refuse


def checked_tolerance(session: Session, tolerance: Any) -> dict[str, Any] | None:
    if not tolerance:
        return None
    if not session.procedure.takes_tolerance:
        refuse(_("This method takes no tolerance."), "tolerance")
    return tolerance
