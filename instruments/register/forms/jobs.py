from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from instruments.register.models import GONE, Customer, Equipment, Job, JobItem
from instruments.register.selectors import items_of, receivable
from labcal.lab import clock
from labcal.lab.models import Laboratory, Method
from labcal.lab.ui.forms import DateField, Form, ModelForm

JOB_FIELDS = ["contact", "order_number", "received_on", "late_reason", "promised_on"]
CERTIFICATE_FIELDS = ["language", "certificate_name", "certificate_address"]
AGREED_FIELDS = ["method", "decision_rule", "due_date_months", "request"]


def the_only(rows: QuerySet) -> Any:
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
            self.initial["method"] = the_only(methods)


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


class NewItemForm(ItemForm):
    instrument = forms.ModelChoiceField(Equipment.objects.none(), label=_("Instrument"))
    field_order = ["instrument"]

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("instrument", receivable(job.customer))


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
        self.offer("items", items_of(job).exclude(state__in=GONE))
        self.initial["items"] = list(job.items.filter(state=JobItem.State.DONE))
