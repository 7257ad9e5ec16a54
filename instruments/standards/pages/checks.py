from typing import Any

from django import forms
from django.contrib import messages
from django.utils.translation import gettext_lazy as _

from instruments.standards.models import Check, StandardFunction
from instruments.standards.pages.entries import VoidPage
from instruments.standards.services.standards import record_check, void_check
from labcal.lab import clock, formats
from labcal.lab.access import MANAGER
from labcal.lab.ui.forms import DateField, Form, NumberField
from labcal.lab.ui.views import FormPage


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


class CheckAddPage(FormPage):
    model = StandardFunction
    form_class = CheckForm
    submit_label = _("Record")
    done = ""

    def get_title(self) -> str:
        return _("Record a check of %(name)s") % {"name": self.object}

    def form_arguments(self) -> dict[str, Any]:
        if self.object.check_limit:
            limit = f"{formats.number(self.object.check_limit)} {self.object.unit}"
            self.intro = _("Beyond ±%(limit)s, the standard goes out of service.") % {"limit": limit}
        last = self.object.checks.filter(voided_at=None).last()
        return {"unit": self.object.unit, "initial": {"at": last.at} if last else {}}

    def perform(self, form: Any) -> StandardFunction:
        if record_check(actor=self.user, function=self.object, **form.cleaned_data).failed:
            messages.error(self.request, str(_("The check is recorded. It failed.")))
        else:
            messages.success(self.request, str(_("The check is recorded.")))
        return self.object


class CheckVoidPage(VoidPage):
    model = Check
    roles = MANAGER
    service = void_check
    argument = "check"

    def get_title(self) -> str:
        return _("Void the check of %(date)s") % {"date": self.object}

    def cancel_url(self) -> str:
        return self.object.function.get_absolute_url()
