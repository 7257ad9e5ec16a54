from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.recalls.models import CalibrationRequest, RecallPolicy
from instruments.register.models import Equipment, JobItem
from instruments.register.selectors import last_items, receivable
from labcal.lab.database.lookups import read_id
from labcal.lab.models import Method
from labcal.lab.ui.forms import DateField, Form, ModelForm


class PolicyForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = RecallPolicy
        fields = ["days_before"]


class RequestForm(ModelForm):
    # The template draws a box for each; the service checks whose they are.
    instruments = forms.Field(
        widget=forms.CheckboxSelectMultiple, error_messages={"required": _("Tick from 1 to 500 instruments.")}
    )

    class Meta(ModelForm.Meta):
        model = CalibrationRequest
        fields = ["order_number", "wishes"]

    def clean_instruments(self) -> list[int]:
        return [read_id(text) or 0 for text in self.cleaned_data["instruments"]]


class ArrivalForm(Form):
    """What is true of the whole box, and a row for each instrument that was announced."""

    condition = forms.CharField(label=_("Condition on receipt"), max_length=500)
    method = forms.ModelChoiceField(
        Method.objects.filter(retired=False).order_by("document_number"),
        label=_("Method"),
        required=False,
        empty_label=_("As last time"),
    )
    promised_on = DateField(label=_("Promised for"), required=False)

    def __init__(self, *args: Any, request: CalibrationRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instruments = request.instruments
        expected = receivable(request.customer).filter(requested__request=request)
        for each in self.instruments:
            self.fields[f"came_{each.pk}"] = forms.BooleanField(required=False, initial=each in expected)
            label = {"aria-label": _("If its condition differs: %(name)s") % {"name": each}}
            self.fields[f"condition_{each.pk}"] = forms.CharField(
                required=False, max_length=500, widget=forms.TextInput(label)
            )

    def rows(self) -> Iterator[tuple[Equipment, JobItem | None, forms.BoundField, forms.BoundField]]:
        last = last_items(self.instruments)
        for each in self.instruments:
            yield each, last.get(each.pk), self[f"came_{each.pk}"], self[f"condition_{each.pk}"]

    def clean(self) -> dict[str, Any]:
        values, conditions = self.cleaned_data, {}
        for each in self.instruments:
            own = values.get(f"condition_{each.pk}")
            if values.get(f"came_{each.pk}"):
                conditions[each.pk] = own or values.get("condition")
            elif own:
                self.add_error(f"condition_{each.pk}", _("Tick this instrument, or empty its row."))
        if not conditions:
            self.add_error(None, _("Tick the instruments that came."))
        return values | {"conditions": conditions}
