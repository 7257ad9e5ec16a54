"""The page that prints labels: for `?certificate=…&certificate=…`, `?job=…` or the latest documents."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from certificates.document.labels import stocks
from certificates.document.labels.printing import labels_pdf
from certificates.models import Certificate, FrozenContent, Standing
from instruments.register.models import Job
from labcal.lab import files
from labcal.lab.access import visible
from labcal.lab.lookups import read_id
from labcal.lab.ui.forms import Form
from labcal.lab.ui.views import FormPage

MOST_DOCUMENTS, LATEST, MOST_LABELS = 200, 30, 400
REMEMBERED = ("stock", "width", "height", "copies")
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

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name in ("start", "width", "height", "copies"):
            values[name] = values.get(name) or self.fields[name].initial
        sheet = stocks.SHEETS.get(values.get("stock", ""))
        if sheet and values["start"] > sheet.places:
            self.add_error("start", _("This sheet has %(count)d labels.") % {"count": sheet.places})
        if len(values.get("certificates", ())) * values["copies"] > MOST_LABELS:
            self.add_error("copies", _("Print at most %(count)d labels at a time.") % {"count": MOST_LABELS})
        return values


class Labels(FormPage):
    title = _("Labels")
    template_name = "document/labels_form.html"
    form_class = LabelForm
    intro = _("Print the PDF at its actual size, not fitted to the page.")
    submit_label = _("Make the labels")

    @cached_property
    def offered(self) -> list[Certificate]:
        """Only a certificate in force may be shown on an instrument."""
        rows = visible(self.user, Certificate).filter(Certificate.in_state(Standing.State.IN_FORCE))
        rows = rows.exclude(kind=Certificate.Kind.VERIFICATION_RECORD)
        if job := self.asked_for("job", Job):
            return list(rows.filter(job=job).order_by("pk")[:MOST_DOCUMENTS])
        if asked := self.request.GET.getlist("certificate")[:MOST_DOCUMENTS]:
            if any(read_id(pk) is None for pk in asked):
                raise Http404
            return list(rows.filter(pk__in=asked).order_by("pk"))
        return list(rows.order_by("-pk")[:LATEST])

    def form_arguments(self) -> dict[str, Any]:
        named = {"job", "certificate"} & set(self.request.GET)
        ticked = [each.pk for each in self.offered] if named else []
        initial = {**self.request.session.get("labels", {}), "certificates": ticked}
        return {"offered": self.offered, "initial": initial}

    def perform(self, form: Any) -> HttpResponseBase:
        values = form.cleaned_data
        self.request.session["labels"] = {name: values[name] for name in REMEMBERED}
        sheet = stocks.SHEETS.get(values["stock"])
        frozen = FrozenContent.objects.filter(certificate__in=values["certificates"]).order_by("certificate")
        pdf = labels_pdf(
            (each.content for each in frozen.iterator(chunk_size=10)),
            sheet or stocks.roll(values["width"], values["height"]),
            first_place=values["start"] - 1 if sheet else 0,
            copies=values["copies"],
        )
        return files.attachment(pdf, name="labels.pdf", media_type="application/pdf", inline=True)
