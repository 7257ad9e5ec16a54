"""A certificate's table of resistance or emf against temperature, at any step."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.document import curves
from certificates.models import Certificate
from labcal.lab import throttle
from labcal.lab.models import User
from labcal.lab.ui.forms import Form, NumberField
from labcal.lab.ui.lists import export
from labcal.metrology.curves.stating import curve_of, groups_of

MAX_ROWS = 100_000
TABLES_A_MINUTE = 60


class CurveTable(NamedTuple):
    header: list[str]
    rows: list[Sequence[Any]]


def has_curve(certificate: Certificate) -> bool:
    return any(curve_of(group) for group in groups_of(certificate.frozen.result))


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
            self.table = _table(self.certificate, Decimal(self.cleaned_data["step"]))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
        return self.cleaned_data["step"]

    def download(self, kind: str) -> HttpResponseBase:
        return export(kind, f"{self.certificate} table", *self.table)


def _table(certificate: Certificate, step: Decimal) -> CurveTable:
    """With several channels or phases, a first column tells them apart."""
    frozen = certificate.frozen
    stated = [
        (each.group.title, each.described) for each in curves.stated_in(frozen.result) if each.described
    ]
    several = len(stated) > 1
    header = [f"{symbol} ({unit})" for _name, symbol, unit in curves.headings(stated[0][1].curve.unit)]
    rows: list[Sequence[Any]] = []
    for title, described in stated:
        rows += (
            [title] * several + list(map(Decimal, row))
            for row in curves.rows_of(described, step, frozen.worksheet)
        )
        if len(rows) > MAX_ROWS:
            raise ValueError(gettext("The channels together have over 100,000 rows. Take a larger step."))
    return CurveTable([gettext("Channel and phase")] * several + header, rows)
