"""The CMC calculator."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from instruments.standards import blocks
from instruments.standards.forms.capability import IDEAL, CapabilityForm
from labcal.lab import clock
from labcal.lab.models import Laboratory
from labcal.lab.ui.views import Page
from labcal.metrology import PROCEDURES, MalformedWorksheet, Result


def calculate(values: dict[str, Any]) -> Result:
    today = clock.today()
    source = blocks.source_block(values["source"], today)
    roles = {
        role: blocks.standard_block(values[role], today) for role in ("reference", "readout") if values[role]
    }
    roles["reference"].pop("sensitivity", None)
    return (
        PROCEDURES.having("capability")[0]
        .part("capability")
        .capability(
            standards=roles,
            source={key: value for key, value in source.items() if not key.startswith("emissivity")},
            day=today,
            nominals=values["nominals"]
            or [float(point["at"]) for point in source.get("survey", [{"at": 0}])],
            tolerance=blocks.given({"class": values["grade"], "offset": values["offset"]}) or None,
            policy=Laboratory.current().policy,
            **{name: float(values[name] or 0) for name in IDEAL},
        )
    )


class CapabilityPage(Page):
    template_name = "standards/capability.html"
    title = _("CMC calculator")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form, result = CapabilityForm(request.GET or None), None
        if form.is_valid():
            try:
                result = calculate(form.cleaned_data)
            except MalformedWorksheet as error:
                form.add_error(None, str(error))
        return self.show(form=form, result=result)
