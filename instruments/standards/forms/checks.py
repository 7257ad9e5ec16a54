from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labcal.lab import clock
from labcal.lab.ui.forms import DateField, Form, NumberField


class CheckForm(Form):
    date = DateField(label=_("Checked on"), initial=clock.today)

    def __init__(self, *args: Any, unit: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {
            "at": NumberField(
                label=_("Checked at (%(unit)s)") % {"unit": unit},
                unit=unit,
                required=False,
                help_text=_("The known value, such as 0 °C for an ice point."),
            ),
            "deviation": NumberField(
                label=_("Deviation (%(unit)s)") % {"unit": unit},
                unit=unit,
                help_text=_("The standard's reading, with its correction applied, less the known value."),
            ),
            "note": forms.CharField(
                label=_("Note"), required=False, max_length=2000, widget=forms.Textarea({"rows": 2})
            ),
        }
