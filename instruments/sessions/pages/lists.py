from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.sessions.models import Plan, Session
from instruments.sessions.services.plans import retire_plan
from instruments.standards.models import Source, StandardFunction
from labcal.lab import formats
from labcal.lab.access import TECHNICIAN
from labcal.lab.ui.forms import Form
from labcal.lab.ui.lists import ListColumn, ListPage
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, FormPage, Link

RELATED = ("instrument__customer", "method", "started_by", "item__job")
NUMBER, STATE = ListColumn(_("Session"), "number"), ListColumn(_("State"), "badge")
INSTRUMENT, METHOD = ListColumn(_("Instrument"), "instrument"), ListColumn(_("Method"), "method")
CUSTOMER = ListColumn(_("Customer"), lambda session: session.instrument.customer or _("The laboratory"))
STARTED = ListColumn(_("Started"), lambda session: formats.day(session.started_at))
TECHNICIAN_NAME = ListColumn(_("Started by"), "started_by")


def _nominals(plan: Plan) -> str:
    return "; ".join(formats.number(point["nominal"]) for point in plan.outline["points"])


class SessionFilters(django_filters.FilterSet):
    class Meta:
        model = Session
        fields = ["state", "method"]


class Sessions(ListPage):
    model = Session
    title = _("Sessions")
    columns = [
        NUMBER,
        INSTRUMENT,
        CUSTOMER,
        ListColumn(_("Job"), "item.job"),
        METHOD,
        STARTED,
        TECHNICIAN_NAME,
        STATE,
    ]
    filterset_class = SessionFilters
    select_related = RELATED
    search_related = ("instrument", "instrument__customer", "item__job")
    empty = _("No session yet. Receive a job, then start a session for one of its instruments.")

    def actions(self) -> list[Link]:
        start = (
            [Link(_("Start a session"), reverse("bench:start"), primary=True)] if self.can(TECHNICIAN) else []
        )
        return [Link(_("Plans"), reverse("bench:plans")), *start]


class Plans(ListPage):
    model = Plan
    title = _("Plans")
    section = "bench:sessions"
    columns = [
        ListColumn(_("Name"), "name"),
        METHOD,
        ListColumn(_("Points"), _nominals),
        ListColumn(_("Saved by"), "saved_by"),
    ]
    ordering = ("name",)
    select_related = ("method", "saved_by")
    empty = _("No plan yet. Set a session up, then choose “Save as a plan” under “More”.")

    def queryset(self) -> QuerySet:
        return super().queryset().filter(retired=False)


class PlanPage(DetailPage):
    model = Plan
    section = "bench:sessions"
    template_name = "bench/plan.html"

    def actions(self) -> list[Link]:
        return (
            []
            if self.object.retired
            else [Link(_("Retire"), reverse("bench:plan-retire", args=[self.object.pk]))]
        )

    def context(self) -> Context:
        conditions = self.object.outline["conditions"]
        functions = [pk for each in conditions for pk in each["standards"].values()]
        return {
            "nominals": _nominals(self.object),
            "sources": Source.objects.filter(pk__in=[each["source"] for each in conditions]),
            "functions": StandardFunction.objects.filter(pk__in=functions),
        }


class RetirePlan(FormPage):
    model = Plan
    section = "bench:sessions"
    form_class = Form
    intro = _("It will no longer be offered. Sessions that were started from it stay as they are.")
    submit_label = _("Retire")

    def perform(self, form: Form) -> Any:
        retire_plan(actor=self.user, plan=self.object)
        return reverse("bench:plans")
