"""Each of these joins, in brief, the forms that a new laboratory would otherwise fill in one by one."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.forms import fields_for_model
from django.utils.translation import gettext_lazy as _

from instruments.register.forms.instruments import InstrumentForm
from instruments.register.models import Contact, Customer, Equipment
from instruments.standards.forms.calibrations import CERTIFICATE, PointsForm
from instruments.standards.forms.sources import SurveyForm
from instruments.standards.models import Source, StandardFunction
from labcal.lab.ui.forms import Form, NumberField
from labcal.site.first_steps.steps import Entry

IDENTITY = ["description", "maker", "model", "serial_number", "asset_number"]
RANGE = ["range_from", "range_to"]


def take(values: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: values.pop(name) for name in names}


class ReferenceForm(PointsForm):
    resolution = NumberField(label=_("Resolution (°C)"), unit="°C", positive=True, required=False)
    drift_specification = NumberField(
        label=_("Drift specification (±°C)"),
        unit="°C",
        minimum=0,
        help_text=_("From its data sheet. Used until two calibrations show the real drift."),
    )
    groups = [
        (_("The thermometer"), [*IDENTITY, "sensor", "resolution", "drift_specification"]),
        CERTIFICATE,
        *PointsForm.groups[1:],
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, function=StandardFunction(), **kwargs)
        self.fields |= fields_for_model(Equipment, [*IDENTITY, "sensor"])
        # A first certificate has no earlier one to be compared with.
        for name in ("adjusted", "as_found", "note"):
            del self.fields[name]


class BathForm(SurveyForm):
    range_from = NumberField(label=_("Range from (°C)"), unit="°C", required=False)
    range_to = NumberField(label=_("Range to (°C)"), unit="°C", required=False)
    groups = [
        (_("The bath or block"), ["kind", *IDENTITY, *RANGE, "bore"]),
        (_("Its survey"), ["date", "due", "scan", "basis", "points"]),
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for_model(Equipment, IDENTITY) | fields_for_model(Source, ["kind", "bore"])
        self.fields["bore"].widget.attrs["data-shown-for"] = "kind=dry-block,furnace"
        del self.fields["unit"], self.fields["note"]


class ConfirmForm(Form):
    def __init__(self, *args: Any, entries: Iterable[Entry], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.entries = {f"{entry._meta.model_name}-{entry.pk}": entry for entry in entries}
        for name in self.entries:
            self.fields[name] = forms.BooleanField(label=_("It agrees with the original"), required=False)

    def clean(self) -> None:
        if not any(self.cleaned_data.values()):
            raise forms.ValidationError(_("Tick each entry that you have compared with its original."))


class FirstCustomerForm(InstrumentForm):
    groups = [
        (_("The customer"), ["name", "address"]),
        (_("Their contact"), ["contact", "email", "invite"]),
        (_("Their instrument"), IDENTITY),
        *InstrumentForm.groups[:-1],
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("customer", "interval_months", "notes"):
            del self.fields[name]
        self.fields |= fields_for_model(Customer, ["name"]) | fields_for_model(Contact, ["email"])
        self.fields |= {
            "address": forms.CharField(
                label=_("Address"), max_length=500, widget=forms.Textarea({"rows": 3})
            ),
            "contact": forms.CharField(label=_("Contact's name"), max_length=200),
            "invite": forms.BooleanField(label=_("Invite to the customer portal"), required=False),
        }
