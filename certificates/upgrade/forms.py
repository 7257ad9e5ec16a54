from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.sessions.procedures import common
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.forms import Form, NumberField, ReasonForm
from labcal.lab.ui.paging import PAGE_ROWS


class DecisionForm(ReasonForm):
    # Each is a certificate's id and the digest of its assessment.
    read = forms.Field(widget=forms.MultipleHiddenInput, required=False)

    def clean_read(self) -> dict[int, str]:
        pairs = [text.partition(":") for text in self.cleaned_data["read"] or ()][:PAGE_ROWS]
        return {read_id(pk) or 0: digest for pk, _colon, digest in pairs}


class ReferenceForm(Form):
    wavelength = NumberField(
        label=_("Wavelength (µm)"),
        positive=True,
        required=False,
        help_text=_("The middle of its band, such as 11 for 8 µm to 14 µm."),
    )
    emissivity_setting = NumberField(
        label=_("Emissivity setting"), positive=True, required=False, help_text=_("If it was not 1.")
    )
    sensor = common.Sensor("sensor", _("Sensor"), thermistor=True).form_field("°C")

    groups = [
        (_("If it is a radiation thermometer"), ["wavelength", "emissivity_setting"]),
        (_("If it is a contact thermometer"), ["sensor"]),
    ]
