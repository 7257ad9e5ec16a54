"""Receiving a delivery: its instruments, their condition, and what was agreed."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from instruments.register.forms.jobs import CustomerChoice, ReceiveForm, the_only
from instruments.register.models import Customer, Equipment, Job
from instruments.register.selectors import receivable
from instruments.register.services import jobs
from labcal.lab.database import search
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import FormPage

MAX_LISTED = 300


class ReceivePage(FormPage):
    template_name = "register/receive.html"
    title = _("Receive a job")
    submit_label = _("Receive")
    done = ""
    form_class = ReceiveForm

    @cached_property
    def customer(self) -> Customer | None:
        return self.asked_for("customer", Customer)

    @cached_property
    def instruments(self) -> list[Equipment]:
        assert self.customer is not None
        rows = self.customer.instruments.all()
        if self.request.method == "POST":
            # The rows that were sent, even one that a colleague has received meanwhile: the service says so.
            sent = [
                key.removeprefix("condition_") for key in self.request.POST if key.startswith("condition_")
            ]
            known = [pk for pk in sent if read_id(pk) is not None]
            return list(rows.filter(pk__in=known[: MAX_LISTED + 1]).order_by("-pk"))
        found = search.matching(receivable(self.customer), self.request.GET.get("q", ""))
        first = [each for each in [self.asked_for("instrument", Equipment)] if each and rows.contains(each)]
        return [*first, *(each for each in found[:MAX_LISTED] if each not in first)]

    def form_arguments(self) -> dict[str, object]:
        assert self.customer is not None
        return {
            "customer": self.customer,
            "instruments": self.instruments,
            "ticked": self.asked_for("instrument", Equipment),
            "initial": {"contact": the_only(self.customer.contacts.filter(retired=False))},
        }

    def context(self) -> Context:
        return {"customer": self.customer, "cut_short": self.customer and len(self.instruments) >= MAX_LISTED}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().get(request) if self.customer else self.show(choice=CustomerChoice())

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().post(request) if self.customer else self.show(status=400, choice=CustomerChoice())

    def perform(self, form: ReceiveForm) -> Job:
        return jobs.receive_job(actor=self.user, customer=self.customer, **form.cleaned_data)
