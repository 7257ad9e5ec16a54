"""Receiving a delivery: its instruments, their condition, and what was agreed."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Customer, Equipment, Job, JobItem
from instruments.register.services import jobs
from labcal.lab import search
from labcal.lab.lookups import read_id
from labcal.lab.models import Laboratory, Method
from labcal.lab.ui.forms import Form, ModelForm
from labcal.lab.ui.views import FormPage

MAX_LISTED = 300
JOB_FIELDS = ["contact", "order_number", "received_on", "late_reason", "promised_on"]
CERTIFICATE_FIELDS = ["language", "certificate_name", "certificate_address"]
AGREED_FIELDS = ["method", "decision_rule", "due_date_months", "request"]


def _the_only(rows: QuerySet) -> Any:
    found = list(rows[:2])
    return found[0] if len(found) == 1 else None


class JobForm(ModelForm):
    groups = [(_("Certificates"), CERTIFICATE_FIELDS)]

    class Meta(ModelForm.Meta):
        model = Job
        fields = [*JOB_FIELDS, *CERTIFICATE_FIELDS, "notes"]

    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        contacts = customer.contacts.filter(retired=False) | customer.contacts.filter(
            pk=self.instance.contact_id
        )
        self.offer("contact", contacts.order_by("name"))


class ItemForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = JobItem
        fields = ["condition", "accessories", *AGREED_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        methods = Method.objects.filter(retired=False) | Method.objects.filter(pk=self.instance.method_id)
        self.offer("method", methods.order_by("document_number"))
        if not self.instance.pk:
            self.initial["decision_rule"] = Laboratory.current().decision_rule
            self.initial["method"] = _the_only(methods)


def receivable(customer: Customer) -> QuerySet[Equipment]:
    in_hand = JobItem.objects.filter(job__customer=customer).exclude(state__in=jobs.FINISHED)
    return (
        customer.instruments.filter(retired=False)
        .exclude(pk__in=in_hand.values("instrument"))
        .order_by("-pk")
    )


class ReceiveForm(JobForm):
    """The job, a row for each instrument that may have come, and what is agreed for all of them."""

    groups = [
        (_("The delivery"), [*JOB_FIELDS, "notes"]),
        (_("Agreed with the customer"), AGREED_FIELDS),
        (_("Certificates"), CERTIFICATE_FIELDS),
    ]

    def __init__(
        self, *args: Any, instruments: list[Equipment], ticked: Equipment | None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        item = ItemForm()
        for name in AGREED_FIELDS:
            self.fields[name], self.initial[name] = item.fields[name], item.initial.get(name)
        self.instruments = instruments
        for each in instruments:
            self.fields[f"take_{each.pk}"] = forms.BooleanField(required=False, initial=each == ticked)
            for name in ("condition", "accessories"):
                label = {"aria-label": f"{item.fields[name].label}: {each}"}
                self.fields[f"{name}_{each.pk}"] = forms.CharField(
                    required=False, max_length=500, widget=forms.TextInput(label)
                )

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for each in self.instruments:
            yield each, *(self[f"{name}_{each.pk}"] for name in ("take", "condition", "accessories"))

    def sections(self) -> Iterator[Any]:
        return (section for section in super().sections() if section[0])

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        agreed = {name: values.pop(name, None) for name in AGREED_FIELDS}
        values["items"] = []
        for each in self.instruments:
            noted = {name: values.pop(f"{name}_{each.pk}", "") for name in ("condition", "accessories")}
            if values.pop(f"take_{each.pk}", False):
                values["items"].append({"instrument": each, **noted, **agreed})
                if not noted["condition"]:
                    self.add_error(f"condition_{each.pk}", _("Say in what condition it came."))
            elif any(noted.values()):
                self.add_error(f"condition_{each.pk}", _("Tick this instrument, or empty its row."))
        if not values["items"]:
            self.add_error(None, _("Tick the instruments that came."))
        return values


class CustomerChoice(Form):
    customer = forms.ModelChoiceField(
        Customer.objects.filter(retired=False).order_by("name"), label=_("Customer")
    )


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

    def form_arguments(self) -> dict[str, Any]:
        assert self.customer is not None
        return {
            "customer": self.customer,
            "instruments": self.instruments,
            "ticked": self.asked_for("instrument", Equipment),
            "initial": {"contact": _the_only(self.customer.contacts.filter(retired=False))},
        }

    def context(self) -> dict[str, Any]:
        return {"customer": self.customer, "cut_short": self.customer and len(self.instruments) >= MAX_LISTED}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().get(request) if self.customer else self.show(choice=CustomerChoice())

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().post(request) if self.customer else self.show(status=400, choice=CustomerChoice())

    def perform(self, form: ReceiveForm) -> Job:
        return jobs.receive_job(actor=self.user, customer=self.customer, **form.cleaned_data)
