from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.standards.models import Calibration, Standard
from labcal.lab import formats
from labcal.lab.ui.forms import DateField, Form


class CalibrationChoice(forms.ModelChoiceField):
    def label_from_instance(self, calibration: Any) -> str:
        return " · ".join(
            filter(None, [formats.day(calibration.date), str(calibration), calibration.function.name])
        )


class InquiryForm(Form):
    since = DateField(label=_("Used from"), required=False)
    until = DateField(label=_("Used until"), required=False)
    found = CalibrationChoice(
        None,
        label=_("Recompute with the corrections of"),
        required=False,
        empty_label=_("None: only list them"),
    )

    def __init__(self, *args: Any, standard: Standard, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = Calibration.objects.filter(function__standard=standard, voided_at=None)
        self.offer("found", offered.select_related("function").order_by("-date"))

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("The last day must not come before the first."))
