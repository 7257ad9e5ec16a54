from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.standards import due
from labcal.lab import clock
from labcal.lab.ui.lists import Column
from labcal.lab.ui.paging import page_of
from labcal.lab.ui.views import Page

OWN_COLUMNS = [
    Column(_("Equipment"), "subject"),
    Column(_("What"), "task"),
    Column(_("Due"), "on"),
    Column(_("State"), "state"),
]
INSTRUMENT_COLUMNS = [
    Column(_("Instrument"), str),
    Column(_("Customer"), "customer"),
    Column(_("Due"), "due_on"),
    Column(_("State"), lambda instrument: due.urgency(instrument.due_on, clock.today())),
]


class DuePage(Page):
    template_name = "standards/due.html"
    title = _("Due dates")

    def context(self) -> dict[str, Any]:
        today = clock.today()
        return {
            "own": due.own_equipment_due(self.user, today),
            "own_columns": OWN_COLUMNS,
            "page": page_of(due.instruments_due(self.user, today), self.request),
            "columns": INSTRUMENT_COLUMNS,
        }
