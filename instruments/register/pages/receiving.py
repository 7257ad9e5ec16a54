"""Receiving a delivery: its customer, its instruments, their condition, and what was agreed."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from instruments.register.forms.jobs import the_only
from instruments.register.forms.receiving import EXCEPTIONS, ReceiveForm, scans_field
from instruments.register.models import Customer, Equipment, Job
from instruments.register.scans import read_scans
from instruments.register.selectors import receivable
from instruments.register.services import jobs
from instruments.register.services.receiving import add_alike, agree_tolerances
from labcal.lab.access import visible
from labcal.lab.database import search
from labcal.lab.database.lookups import read_id
from labcal.lab.service import writing
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import FormPage, add_errors

MAX_LISTED = 300
MAX_CUSTOMERS = 12


class ReceivePage(FormPage):
    """Without `?customer=`, it finds one by `?q=`."""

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
            return list(rows.filter(pk__in=known[: MAX_LISTED + jobs.MAX_ITEMS]).order_by("pk"))
        found = search.matching(receivable(self.customer), self.request.GET.get("q", ""))
        first = [each for each in [self.asked_for("instrument", Equipment)] if each and rows.contains(each)]
        return [*first, *(each for each in reversed(found[:MAX_LISTED]) if each not in first)]

    def form_arguments(self) -> dict[str, object]:
        assert self.customer is not None
        return {
            "customer": self.customer,
            "instruments": self.instruments,
            "ticked": self.asked_for("instrument", Equipment),
            "initial": {"contact": the_only(self.customer.contacts.filter(retired=False))},
        }

    def context(self) -> Context:
        if not self.customer:
            return {}
        cut_short = len(self.instruments) >= MAX_LISTED
        return {"customer": self.customer, "cut_short": cut_short, "exceptions": EXCEPTIONS.values()}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().get(request) if self.customer else self._find_customer()

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.customer:
            return self._find_customer(400)
        if "HX-Request" in request.headers:
            return self._show_scans(self.customer)
        return self._list_alike() if "list" in request.POST else super().post(request)

    def perform(self, form: ReceiveForm) -> Job:
        with writing():
            instruments = [*form.came, *self._add_alike(form)]
            agree_tolerances(actor=self.user, tolerances=form.agreed_tolerances(instruments))
            return jobs.receive_job(
                actor=self.user, customer=self.customer, items=form.items(instruments), **form.job_values()
            )

    def _find_customer(self, status: int = 200) -> HttpResponseBase:
        customers = visible(self.user, Customer).filter(retired=False).order_by("name", "pk")
        found = list(search.matching(customers, self.request.GET.get("q", ""))[: MAX_CUSTOMERS + 1])
        self.template_name = "register/find_customer.html"
        return self.show(status, customers=found[:MAX_CUSTOMERS], more=len(found) > MAX_CUSTOMERS)

    def _show_scans(self, customer: Customer) -> HttpResponseBase:
        try:
            shown: Context = {
                "scans": read_scans(customer, scans_field().clean(self.request.POST.get("scans")))
            }
        except ValidationError as error:
            shown = {"refusal": error.messages[0]}
        return render(self.request, "register/scans.html", shown)

    def _add_alike(self, form: ReceiveForm) -> list[Equipment]:
        if not form.alike.cleaned_data["serial_numbers"]:
            return []
        try:
            return add_alike(actor=self.user, **form.alike.cleaned_data)
        except ValidationError as error:
            add_errors(form.alike, error)
            raise ValidationError(_("Nothing was saved. See the marked fields.")) from error

    def _list_alike(self) -> HttpResponseBase:
        """Gives the new instruments their rows, for exceptions. The rest stays as typed, unjudged."""
        sent, added = self.make_form(data=self.request.POST), []
        if sent.alike.is_valid():
            with suppress(ValidationError):  # It stands beside the field.
                added = self._add_alike(sent)
        self.instruments += added
        form = self.make_form()
        form.initial |= {name: self.request.POST.get(name, "") for name in sent.fields}
        form.initial |= {f"take_{each.pk}": True for each in added}
        if added:
            messages.success(self.request, _("They are in the register now, and ticked in the list."))
        else:
            form.alike = sent.alike
        return self.show(400 if sent.alike.errors else 200, form=form)
