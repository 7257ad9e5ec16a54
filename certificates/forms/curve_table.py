from decimal import Decimal

from django import forms
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from certificates.curve_table import has_curve, table_of
from certificates.models import Certificate
from labcal.lab import throttle
from labcal.lab.models import User
from labcal.lab.ui.forms import Form, NumberField
from labcal.lab.ui.lists import export

TABLES_A_MINUTE = 60


class StepForm(Form):
    """A valid one has its `table`."""

    step = NumberField(label=_("Step (°C)"), unit="°C", positive=True, widget=forms.TextInput({"size": 8}))

    def __init__(self, step: str, *, certificate: Certificate, user: User) -> None:
        if not has_curve(certificate):
            raise Http404
        super().__init__({"step": step})
        self.certificate, self.user = certificate, user

    def clean_step(self) -> str:
        throttle.require(f"tables by {self.user.pk}", limit=TABLES_A_MINUTE, seconds=60)
        try:
            self.table = table_of(self.certificate, Decimal(self.cleaned_data["step"]))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
        return self.cleaned_data["step"]

    def download(self, kind: str) -> HttpResponseBase:
        return export(kind, f"{self.certificate} table", *self.table)
