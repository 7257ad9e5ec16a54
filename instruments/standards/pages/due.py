from django.utils.translation import gettext_lazy as _

from instruments.standards import due
from labcal.lab import clock
from labcal.lab.ui.lists import ListColumn
from labcal.lab.ui.paging import page_of
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page

OWN_COLUMNS = [
    ListColumn(_("Equipment"), "subject"),
    ListColumn(_("What"), "task"),
    ListColumn(_("Due"), "on"),
    ListColumn(_("State"), "state"),
]
INSTRUMENT_COLUMNS = [
    ListColumn(_("Instrument"), str),
    ListColumn(_("Customer"), "customer"),
    ListColumn(_("Due"), "due_on"),
    ListColumn(_("State"), lambda instrument: due.urgency(instrument.due_on, clock.today())),
]


class DuePage(Page):
    template_name = "standards/due.html"
    title = _("Due dates")

    def context(self) -> Context:
        today = clock.today()
        return {
            "own": due.own_equipment_due(self.user, today),
            "own_columns": OWN_COLUMNS,
            "page": page_of(due.instruments_due(self.user, today), self.request),
            "columns": INSTRUMENT_COLUMNS,
        }
