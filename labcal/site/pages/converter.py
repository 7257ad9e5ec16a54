"""The bench's converter between temperatures and sensors' signals."""

from django.utils.translation import gettext_lazy as _

from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page
from labcal.site.forms import ConverterForm

# Decimals that show a tenth of a millikelvin or better.
PLACES = {"Ω": 5, "mV": 6, "°C": 4}


class ConverterPage(Page):
    template_name = "site/converter.html"
    title = _("Converter")

    def context(self) -> Context:
        form = ConverterForm(
            self.request.GET or None, initial={"r0": "100", "junction": "0", "wavelength": "0.65"}
        )
        if not form.is_valid():
            return {"form": form}
        found = form.cleaned_data["conversion"]
        rows = list(zip(found.t.tolist(), found.signal.tolist(), found.slope.tolist(), strict=True))
        return {"form": form, "unit": found.unit, "places": PLACES.get(found.unit), "rows": rows}
