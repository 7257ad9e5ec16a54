"""Starting a session, and bringing more instruments into its bath."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment, JobItem
from instruments.sessions.forms.starting import MatesForm, StartForm
from instruments.sessions.pages.base import SessionForm
from instruments.sessions.selectors import previous_session
from instruments.sessions.services.starting import start_session
from labcal.lab.access import TECHNICIAN, visible
from labcal.lab.service import writing
from labcal.lab.ui.views import FormPage

SHOWN = 200


class Start(FormPage):
    """For `?item=` or the laboratory's own `?instrument=`. With neither, it offers what there is."""

    roles = TECHNICIAN
    section = "bench:sessions"
    template_name = "bench/start.html"
    title = _("Start a session")
    form_class = StartForm
    submit_label = _("Start")
    done = ""

    @cached_property
    def item(self) -> JobItem | None:
        return self.asked_for("item", JobItem)

    @cached_property
    def instrument(self) -> Equipment | None:
        return self.item.instrument if self.item else self.asked_for("instrument", Equipment)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().get(request) if self.instrument else self._offer()

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().post(request) if self.instrument else self._offer(400)

    def _offer(self, status: int = 200) -> HttpResponseBase:
        waiting = visible(self.user, JobItem).filter(state=JobItem.State.RECEIVED).order_by("pk")
        own = visible(self.user, Equipment).filter(customer=None, retired=False).order_by("description")
        self.template_name = "bench/choose.html"
        waiting = waiting.select_related("instrument", "job__customer", "method")
        return self.show(status, waiting=waiting[:SHOWN], own=own[:SHOWN])

    def form_arguments(self) -> dict[str, object]:
        return {"user": self.user, "instrument": self.instrument, "item": self.item}

    def cancel_url(self) -> str:
        return self.item.get_absolute_url() if self.item else reverse("bench:sessions")

    def perform(self, form: StartForm) -> Any:
        session = start_session(
            actor=self.user, item=self.item, instrument=self.instrument, **form.arguments()
        )
        if form.cleaned_data["origin"] == "nothing":
            return f"{reverse('bench:set-up', args=[session.pk])}?steps=1"
        return session


class AddMates(SessionForm):
    title = _("Add instruments to this bath")
    intro = _(
        "Each gets its own session and certificate, and all share the reference's readings. "
        "No customer learns of another."
    )
    form_class = MatesForm
    submit_label = _("Add")

    def perform(self, form: MatesForm) -> Any:
        with writing():
            for item in form.cleaned_data["items"]:
                previous = previous_session(item.instrument, self.object.method)
                start_session(actor=self.user, item=item, run=self.object.run, previous=previous)
        return self.object
