import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.standards import selectors
from instruments.standards.models import Source
from labcal.lab.parsing.numbers import NumberError
from labcal.lab.ui.forms import Form, NumberField, typed_number

MAX_NOMINALS = 50
IDEAL = ("resolution", "repeatability", "reference_repeatability", "short_term_stability")


def _degrees(label: Any, **options: Any) -> NumberField:
    options.setdefault("required", False)
    return NumberField(label=label, unit="°C", minimum=0, **options)


class CapabilityForm(Form):
    reference = forms.ModelChoiceField(
        selectors.functions_for("reference").exclude(unit="%RH"), label=_("Reference")
    )
    readout = forms.ModelChoiceField(selectors.functions_for("readout"), label=_("Readout"), required=False)
    source = forms.ModelChoiceField(
        Source.objects.filter(equipment__retired=False).select_related("equipment"), label=_("Source")
    )
    nominals = forms.CharField(
        label=_("Temperatures (°C)"),
        required=False,
        max_length=1000,
        help_text=_("With spaces between them. Left empty, those of the source's survey."),
    )
    resolution = _degrees(_("Resolution (°C)"), initial="0.001", required=True, positive=True)
    repeatability = _degrees(_("Its repeatability, s (°C)"))
    reference_repeatability = _degrees(_("The reference's repeatability, s (°C)"))
    short_term_stability = _degrees(_("Short-term stability (±°C)"))
    grade = forms.ChoiceField(
        label=_("IEC 60751 class"),
        required=False,
        choices=[("", "—"), *((c, c) for c in ("AA", "A", "B", "C"))],
    )
    offset = _degrees(_("Or a tolerance (±°C)"), positive=True)
    groups = [
        (_("Equipment, as it stands today"), ["reference", "readout", "source", "nominals"]),
        (_("The best thermometer that you could be sent, read five times"), list(IDEAL)),
        (_("Compare the CMC with"), ["grade", "offset"]),
    ]

    def clean_nominals(self) -> list[float]:
        words = [
            word for word in re.split(r"[;\s]+|,\s", self.cleaned_data["nominals"].replace("°C", "")) if word
        ]
        if len(words) > MAX_NOMINALS:
            raise ValidationError(_("Give at most %(limit)d temperatures.") % {"limit": MAX_NOMINALS})
        try:
            return [float(typed_number(word)) for word in words]
        except NumberError as error:
            raise ValidationError(str(error)) from error

    def clean(self) -> None:
        if self.cleaned_data.get("grade") and self.cleaned_data.get("offset"):
            self.add_error("offset", _("Give a class or a tolerance, not both."))
