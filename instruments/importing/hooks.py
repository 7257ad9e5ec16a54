from typing import cast

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from instruments.importing.models import EarlierCalibration, LogFile
from instruments.register.models import Equipment
from instruments.sessions.models import Session
from labcal.lab.access import SIGNED_IN, visible
from labcal.lab.models import User
from labcal.lab.services.methods import may_perform
from labcal.lab.ui.hooks import menu, panel
from labcal.lab.ui.templating import Context

menu("register", _("Import"), "importing:register", order=90)


@panel("instrument", "importing/earlier.html", roles=SIGNED_IN, order=70)
def earlier_calibrations(request: HttpRequest, instrument: Equipment) -> Context | None:
    rows = visible(request.user, EarlierCalibration).filter(instrument=instrument, voided=False)
    found = list(rows.order_by("-calibrated_on", "-pk"))
    return {"calibrations": found} if found else None


@panel("session", "importing/files.html", order=60)
def readings_files(request: HttpRequest, session: Session) -> Context | None:
    rows = visible(request.user, LogFile).filter(session__run=session.run_id).order_by("pk")
    rows = rows.select_related("file", "uploaded_by", "session", "read_like").prefetch_related("imports")
    # Of the ways in which a file was read, those that gave readings, and the last.
    last = {row.file_id: row for row in rows}
    found = [row for row in rows if row.imports.all() or last[row.file_id] is row]
    return {"log_files": found} if found else None


@panel("session-actions", "importing/action.html")
def import_action(request: HttpRequest, session: Session) -> Context | None:
    return {} if session.is_draft and may_perform(cast(User, request.user), session.method) else None
