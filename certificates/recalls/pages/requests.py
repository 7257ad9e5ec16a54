"""Requests for calibration. Staff and customers use the same pages; `visible` gives each their own."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from certificates.document.markup import qr_code
from certificates.recalls import selectors
from certificates.recalls.forms import ArrivalForm, RequestForm
from certificates.recalls.models import CalibrationRequest, RecallPolicy
from certificates.recalls.services import requesting
from instruments.register.models import Equipment, Job
from instruments.register.services.jobs import MAX_ITEMS
from labcal.lab import clock
from labcal.lab.access import CUSTOMER, SIGNED_IN, STAFF
from labcal.lab.database import search
from labcal.lab.mail import absolute_url
from labcal.lab.ui.forms import ReasonForm
from labcal.lab.ui.lists import Badge, ListColumn, ListPage
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, FormPage, Link, Page

State = CalibrationRequest.State
TONES = {"open": "info", "received": "good", "cancelled": "plain"}
ASK = _("Ask for calibration")


def state(request: CalibrationRequest) -> Badge:
    return Badge(request.get_state_display(), TONES[request.state])


def columns(*, for_staff: bool) -> list[ListColumn]:
    return [
        ListColumn(_("Request"), "number"),
        ListColumn(_("State"), state),
        ListColumn(_("Customer"), "customer") if for_staff else ListColumn(_("Contact"), "contact"),
        ListColumn(_("Instruments"), lambda request: len(request.instruments), numeric=True),
        ListColumn(_("Order number"), "order_number"),
        ListColumn(_("Requested"), "asked_on"),
    ]


class RequestFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices)


class OfRequests(Page):
    roles = SIGNED_IN
    model = CalibrationRequest

    def queryset(self) -> QuerySet:
        return selectors.requests(self.user)


class RequestList(OfRequests, ListPage):
    title = _("Requests")
    search_related = ("customer",)
    filterset_class = RequestFilter
    empty = _("No request yet. Customers tick their instruments in the portal, and get a packing slip.")

    def get_columns(self) -> Sequence[ListColumn]:
        return columns(for_staff=self.can(STAFF))

    def actions(self) -> list[Link]:
        return [Link(ASK, reverse("recalls:request-new"), primary=True)] if self.can(CUSTOMER) else []


class NewRequestPage(FormPage):
    """`?due=1`, as in a recall e-mail, ticks what is due."""

    roles = CUSTOMER
    template_name = "recalls/new_request.html"
    title = submit_label = ASK
    form_class = RequestForm
    done = _("The laboratory has your request. Print this slip, and put it in the box.")

    @cached_property
    def offered(self) -> list[Equipment]:
        found = search.matching(selectors.requestable(self.user), self.request.GET.get("q", ""))
        return list(found[: MAX_ITEMS + 1])

    def form_arguments(self) -> dict[str, object]:
        until = clock.today() + timedelta(RecallPolicy.current().days_before)
        due = [str(each.pk) for each in self.offered if each.due_on and each.due_on <= until]
        return {"initial": {"instruments": due if self.request.GET.get("due") else []}}

    def context(self) -> Context:
        return {"instruments": self.offered[:MAX_ITEMS], "cut_short": len(self.offered) > MAX_ITEMS}

    def perform(self, form: RequestForm) -> str:
        request = requesting.request_calibration(actor=self.user, **form.cleaned_data)
        return reverse("recalls:slip", args=[request.pk])


class RequestPage(OfRequests, DetailPage):
    template_name = "recalls/request.html"

    def actions(self) -> list[Link]:
        if not self.object.is_open:
            return []
        return [
            Link(_("Packing slip"), reverse("recalls:slip", args=[self.object.pk])),
            Link(_("Cancel the request"), reverse("recalls:cancel", args=[self.object.pk])),
        ]

    def context(self) -> Context:
        request = self.object
        came = set(request.job.items.values_list("instrument", flat=True)) if request.job else set()
        arrival = ArrivalForm(request=request) if request.is_open and self.can(STAFF) else None
        return {"state": state(request), "came": came, "form": arrival}


class ReceivePage(OfRequests, FormPage):
    """The form is on the request's own page too, so that one scan of the slip leads to it."""

    roles = STAFF
    template_name = "recalls/receive.html"
    form_class = ArrivalForm
    done = _("The request is now a job.")

    def form_arguments(self) -> dict[str, object]:
        return {"request": self.object}

    def perform(self, form: ArrivalForm) -> Job:
        given = {name: form.cleaned_data[name] for name in ("conditions", "method", "promised_on")}
        return requesting.receive_request(actor=self.user, request=self.object, **given)


class SlipPage(OfRequests):
    template_name = "recalls/slip.html"

    def get_title(self) -> StrOrPromise:
        return _("Packing slip %(number)s") % {"number": self.object}

    def context(self) -> Context:
        return {"qr_code": qr_code(absolute_url(self.object.get_absolute_url()))}


class CancelPage(OfRequests, FormPage):
    form_class = ReasonForm
    intro = _("Both the customer and the laboratory see the reason.")
    submit_label = _("Cancel the request")
    done = _("The request is cancelled.")

    def get_title(self) -> StrOrPromise:
        return f"{self.submit_label}: {self.object}"

    def perform(self, form: ReasonForm) -> CalibrationRequest:
        return requesting.cancel_request(actor=self.user, request=self.object, **form.cleaned_data)
