"""The page that prints labels: for `?certificate=…&certificate=…`, `?job=…` or the latest documents."""

from functools import cached_property
from typing import Any

from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from certificates.document.labels import stocks
from certificates.document.labels.forms import LATEST, MOST_DOCUMENTS, LabelForm
from certificates.document.labels.printing import labels_pdf
from certificates.models import Certificate, FrozenContent, Standing
from instruments.register.models import Job
from labcal.lab import files
from labcal.lab.access import visible
from labcal.lab.database.lookups import read_id
from labcal.lab.ui.views import FormPage

REMEMBERED = ("stock", "width", "height", "copies")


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

    def form_arguments(self) -> dict[str, object]:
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
