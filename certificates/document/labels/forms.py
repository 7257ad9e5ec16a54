from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.document.labels import stocks
from certificates.models import Certificate
from labcal.lab.ui.forms import Form
from labcal.metrology.worksheet.data import JsonObject

MOST_DOCUMENTS, LATEST, MOST_LABELS = 200, 30, 400
ROLL = "roll"


def _count(
    label: Any, least: int, most: int, initial: int, shown_for: str = "", **options: Any
) -> forms.Field:
    widget = forms.NumberInput({"data-shown-for": f"stock={shown_for}"} if shown_for else {})
    return forms.IntegerField(
        label=label,
        min_value=least,
        max_value=most,
        initial=initial,
        widget=widget,
        required=False,
        **options,
    )


class LabelForm(Form):
    stock = forms.ChoiceField(
        label=_("Print on"),
        choices={
            **{key: each.name for key, each in stocks.SHEETS.items()},
            ROLL: _("A label printer's roll"),
        },
    )
    start = _count(
        _("First free label"), 1, 100, 1, ",".join(stocks.SHEETS), help_text=_("Counted across, then down.")
    )
    width = _count(_("Width (mm)"), 35, 110, 62, ROLL)
    height = _count(_("Height (mm)"), 18, 80, 29, ROLL)
    copies = _count(_("Copies of each"), 1, 10, 1)
    certificates = forms.TypedMultipleChoiceField(
        label=_("Certificates"), coerce=int, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, offered: list[Certificate], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(each.pk, f"{each.number}: {each.item}") for each in offered]
        self.fields["certificates"].choices = choices  # type: ignore[attr-defined]

    def clean(self) -> JsonObject:
        values = self.cleaned_data
        for name in ("start", "width", "height", "copies"):
            values[name] = values.get(name) or self.fields[name].initial
        sheet = stocks.SHEETS.get(values.get("stock", ""))
        if sheet and values["start"] > sheet.places:
            self.add_error("start", _("This sheet has %(count)d labels.") % {"count": sheet.places})
        if len(values.get("certificates", ())) * values["copies"] > MOST_LABELS:
            self.add_error("copies", _("Print at most %(count)d labels at a time.") % {"count": MOST_LABELS})
        return values
