"""The laboratory's profile, policy, formats and numbering."""

from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labcal.lab import files
from labcal.lab.access import MANAGER
from labcal.lab.forms.laboratory import FormatsForm, PolicyForm, ProfileForm, SeriesForm
from labcal.lab.models import Laboratory, NumberSeries
from labcal.lab.services import numbering
from labcal.lab.services.laboratory import change_laboratory
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, EditPage, Link, Page


class OfTheLaboratory(Page):
    @cached_property
    def object(self) -> Any:
        return Laboratory.current()


class LaboratoryPage(OfTheLaboratory, DetailPage):
    template_name = "lab/laboratory.html"

    def context(self) -> Context:
        return {"series": [(each, numbering.upcoming(each)) for each in self.object.series.order_by("pk")]}


class PicturePage(OfTheLaboratory):
    picture = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if file := getattr(self.object, self.picture):
            return files.download(file, inline=True)
        raise Http404


class LaboratoryEdit(OfTheLaboratory, EditPage):
    roles = MANAGER
    model = Laboratory

    def get_title(self) -> Any:
        return self.title

    def perform(self, form: Any) -> Laboratory:
        return change_laboratory(actor=self.user, **form.cleaned_data)


class ProfileEdit(LaboratoryEdit):
    title = _("Profile")
    intro = _("Printed on certificates from now on. Those already issued do not change.")
    form_class = ProfileForm


class PolicyEdit(LaboratoryEdit):
    title = _("Policy")
    intro = _(
        "A change applies to every session that is not yet approved. Issued certificates do not change."
    )
    form_class = PolicyForm


class FormatsEdit(LaboratoryEdit):
    title = _("Language and formats")
    form_class = FormatsForm


class SeriesEdit(EditPage):
    roles = MANAGER
    model = NumberSeries
    form_class = SeriesForm

    def form_arguments(self) -> dict[str, object]:
        return super().form_arguments() | {"initial": {"next_number": numbering.next_count(self.object)}}

    def perform(self, form: SeriesForm) -> NumberSeries:
        return numbering.change_series(actor=self.user, series=self.object, **form.cleaned_data)


class SeriesPage(DetailPage):
    model = NumberSeries
    template_name = "lab/series.html"

    def actions(self) -> list[Link]:
        edit = Link(_("Edit"), reverse("lab:series-edit", args=[self.object.pk]), primary=True)
        skip = Link(_("Skip numbers"), reverse("lab:settle-numbers"))
        return [skip, edit] if self.can(MANAGER) else []

    def context(self) -> Context:
        return {
            "upcoming": numbering.upcoming(self.object),
            "gaps": [
                (gap, *(numbering.spell(gap.pattern, year=gap.year, count=n) for n in (gap.first, gap.last)))
                for gap in self.object.gaps.order_by("-pk")
            ],
            "latest": self.object.issued.order_by("-pk")[:10],
        }
