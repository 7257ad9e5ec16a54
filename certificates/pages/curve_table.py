from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from certificates.forms.curve_table import StepForm
from certificates.models import Certificate
from labcal.lab.access import SIGNED_IN
from labcal.lab.ui.views import Page

ROWS_SHOWN = 1000


class CurveTablePage(Page):
    """`?step=` in °C; `&export=csv` or `xlsx` downloads it."""

    roles = SIGNED_IN
    model = Certificate
    template_name = "certificates/curve_table.html"

    def get_title(self) -> str:
        return str(_("Calibration table"))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = StepForm(request.GET.get("step", "10"), certificate=self.object, user=self.user)
        if not form.is_valid():
            return self.show(status=400, form=form)
        if kind := request.GET.get("export"):
            return form.download(kind)
        header, rows = form.table
        return self.show(form=form, header=header, rows=rows[:ROWS_SHOWN], cut=len(rows) > ROWS_SHOWN)
