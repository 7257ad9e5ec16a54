from django.db.models import QuerySet

from instruments.sessions.models import Session
from labcal.lab.access import TECHNICIAN
from labcal.lab.ui.views import FormPage, Page


class OfSession(Page):
    model = Session
    section = "bench:sessions"

    def queryset(self) -> QuerySet:
        return super().queryset().select_related("method", "run", "instrument", "item__job__customer")


class SessionForm(OfSession, FormPage):
    """A technician's form about one session."""

    roles = TECHNICIAN
    template_name = "bench/form.html"

    def form_arguments(self) -> dict[str, object]:
        return {"session": self.object}
