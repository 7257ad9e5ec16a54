"""Jobs: their list and page, the receipt slip, changes, and dispatch."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment, Job, JobItem
from instruments.register.pages import columns
from instruments.register.pages.receiving import ItemForm, JobForm, receivable
from instruments.register.services import jobs
from labcal.lab import clock
from labcal.lab.ui.forms import DateField, Form
from labcal.lab.ui.lists import ListPage, owner_filter
from labcal.lab.ui.views import DetailPage, EditPage, FormPage, Link, Page


class JobFilter(django_filters.FilterSet):
    customer = owner_filter()
    state = django_filters.ChoiceFilter(
        label=_("State"), method="in_state", choices=[("open", _("Open")), ("closed", _("Closed"))]
    )

    def in_state(self, rows: QuerySet, _name: str, state: str) -> QuerySet:
        return rows.filter(closed_on__isnull=state == "open")


class JobList(ListPage):
    model = Job
    title = _("Jobs")
    columns = columns.JOBS
    select_related = ("customer",)
    search_related = ("customer",)
    filterset_class = JobFilter
    empty = _("No job yet. Receive one when a customer's instruments arrive.")

    def actions(self) -> list[Link]:
        return [Link(_("Receive a job"), reverse("register:job-new"), primary=True)]


def _items(job: Job) -> QuerySet[JobItem]:
    return job.items.select_related("instrument", "method").order_by("pk")


class JobPage(DetailPage):
    model = Job
    template_name = "register/job.html"

    def actions(self) -> list[Link]:
        routes = {"job-edit": _("Edit"), "job-slip": _("Receipt slip")}
        if not self.object.closed_on:
            routes |= {"item-new": _("Add an item"), "job-dispatch": _("Dispatch")}
        ready = self.object.items.filter(state=JobItem.State.DONE).exists()
        return [
            Link(
                label, reverse(f"register:{route}", args=[self.object.pk]), ready and route == "job-dispatch"
            )
            for route, label in routes.items()
        ]

    def context(self) -> dict[str, Any]:
        items = [(item, columns.item_state(item)) for item in _items(self.object)]
        return {"state": columns.job_state(self.object), "items": items}


class SlipPage(Page):
    model = Job
    template_name = "register/slip.html"

    def get_title(self) -> str:
        return str(_("Receipt slip %(number)s") % {"number": self.object.number})

    def context(self) -> dict[str, Any]:
        return {"items": _items(self.object)}


class JobEdit(EditPage):
    model = Job
    form_class = JobForm

    def form_arguments(self) -> dict[str, Any]:
        return super().form_arguments() | {"customer": self.object.customer}

    def perform(self, form: JobForm) -> Job:
        return jobs.change_job(actor=self.user, job=self.object, **form.cleaned_data)


class NewItemForm(ItemForm):
    instrument = forms.ModelChoiceField(Equipment.objects.none(), label=_("Instrument"))
    field_order = ["instrument"]

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("instrument", receivable(job.customer))


class NewItemPage(FormPage):
    model = Job
    title = _("Add an item")
    form_class = NewItemForm

    def actions(self) -> list[Link]:
        url = f"{reverse('register:instrument-new')}?customer={self.object.customer_id}"
        return [Link(_("Add an instrument"), url)]

    def form_arguments(self) -> dict[str, Any]:
        return {"job": self.object}

    def perform(self, form: NewItemForm) -> JobItem:
        return jobs.add_item(actor=self.user, job=self.object, **form.cleaned_data)


class ItemEdit(EditPage):
    model = JobItem
    form_class = ItemForm

    def perform(self, form: ItemForm) -> JobItem:
        return jobs.change_item(actor=self.user, item=self.object, **form.cleaned_data)


class ItemsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, item: Any) -> str:
        return f"{item} — {item.get_state_display()}"


class DispatchForm(Form):
    items = ItemsField(
        JobItem.objects.none(), label=_("Items that go back"), widget=forms.CheckboxSelectMultiple
    )
    on = DateField(label=_("Date"), initial=clock.today)
    note = forms.CharField(
        label=_("Note"),
        required=False,
        max_length=500,
        help_text=_("Such as the carrier, or why an item goes back uncalibrated."),
    )

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("items", _items(job).exclude(state__in=jobs.GONE))
        self.initial["items"] = list(job.items.filter(state=JobItem.State.DONE))


class DispatchPage(FormPage):
    model = Job
    submit_label = _("Dispatch")
    done = _("Dispatched.")
    form_class = DispatchForm

    def get_title(self) -> str:
        return f"{self.submit_label}: {self.object}"

    def form_arguments(self) -> dict[str, Any]:
        return {"job": self.object}

    def perform(self, form: DispatchForm) -> Job:
        jobs.dispatch(actor=self.user, **form.cleaned_data)
        return self.object
