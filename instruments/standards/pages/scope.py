from decimal import Decimal
from typing import Any

import django_filters
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.standards import selectors, states
from instruments.standards.forms.scope import EndForm, ScopeForm
from instruments.standards.models import ScopeRange
from instruments.standards.pages import entries
from instruments.standards.services.scope import add_scope_range, end_scope_range
from labcal.lab import clock, formats
from labcal.lab.access import MANAGER
from labcal.lab.models.laboratory import procedures
from labcal.lab.ui.forms import DateField
from labcal.lab.ui.lists import ListColumn, ListPage
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, FormPage, Link


def cmc_text(scope_range: ScopeRange) -> str:
    constant = f"{formats.number(scope_range.expanded)} {scope_range.cmc_in}"
    rising = scope_range.per_degree and Decimal(scope_range.per_degree)
    return f"{constant} + {formats.number(scope_range.per_degree)}·|t|" if rising else constant


class ScopeFilter(django_filters.FilterSet):
    procedure = django_filters.ChoiceFilter(
        label=_("Kind of calibration"), choices=procedures, empty_label=_("All")
    )
    on = django_filters.DateFilter(label=_("In force on"), method="in_force")
    on.field_class = DateField

    def in_force(self, rows: models.QuerySet, name: str, day: Any) -> models.QuerySet:
        return rows & selectors.scope_in_force(day)


class ScopePage(ListPage):
    model = ScopeRange
    title = _("Accredited scope")
    template_name = "standards/scope.html"
    filterset_class = ScopeFilter
    ordering = ("-valid_from", "pk")
    empty = _(
        "No scope is entered, so no CMC floors a reported uncertainty. "
        "A manager adds each range of the accreditation schedule."
    )
    columns = [
        ListColumn(_("Range"), str),
        ListColumn(_("Quantity"), lambda row: str(row.quantity.name)),
        ListColumn(_("CMC"), cmc_text),
        ListColumn(_("Kind of calibration"), lambda row: row.get_procedure_display() or _("Any")),
        ListColumn(_("Sensor"), "sensor"),
        ListColumn(_("Function"), "get_function_display"),
        ListColumn(_("Valid from"), "valid_from"),
        ListColumn(_("Valid to"), "valid_to"),
        ListColumn(_("State"), states.scope_state),
    ]

    def actions(self) -> list[Link]:
        add = (
            [Link(_("Add a range"), reverse("standards:scope-add"), primary=True)]
            if self.can(MANAGER)
            else []
        )
        return [Link(_("CMC calculator"), reverse("standards:capability")), *add]

    def context(self) -> Context:
        return {"unscoped": selectors.lacks_scope(clock.today())}


class ScopeRangePage(DetailPage):
    model = ScopeRange
    template_name = "standards/scope_range.html"

    def actions(self) -> list[Link]:
        if self.object.voided_at or not self.can(MANAGER):
            return []
        return [
            Link(_("Set its last day"), reverse("standards:scope-end", args=[self.object.pk])),
            Link(_("Void"), reverse("standards:scope-void", args=[self.object.pk])),
        ]

    def context(self) -> Context:
        return {"state": states.scope_state(self.object), "cmc": cmc_text(self.object)}


class ScopeAddPage(FormPage):
    roles = MANAGER
    title = _("Add a range to the scope")
    intro = _("To change a CMC, give the old range its last day and add a new one from the day after.")
    form_class = ScopeForm

    def form_arguments(self) -> dict[str, object]:
        return {"initial": {"valid_from": clock.today()}}

    def cancel_url(self) -> str:
        return reverse("standards:scope")

    def perform(self, form: Any) -> str:
        add_scope_range(actor=self.user, **form.cleaned_data)
        return self.cancel_url()


class ScopeEndPage(entries.ActionPage):
    model = ScopeRange
    roles = MANAGER
    form_class = EndForm
    services = {ScopeRange: end_scope_range}
    intro = _("Measurements up to and including this day keep the range and its CMC.")


class ScopeVoidPage(entries.VoidPage):
    model = ScopeRange
    roles = MANAGER
