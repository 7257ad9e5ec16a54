"""The manager's choices of how certificates look, beside a specimen that follows them."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from certificates.downloads import PREVIEWS_A_MINUTE
from labcal.lab import files, malloc, throttle
from labcal.lab.forms.laboratory import AppearanceForm
from labcal.lab.models import User
from labcal.lab.pages.laboratory import LaboratoryEdit
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import add_errors
from labcal.site import specimen


class AppearancePage(LaboratoryEdit):
    template_name = "site/appearance.html"
    title = _("How certificates look")
    intro = _("A change reaches every session that is not yet approved. Issued certificates do not change.")
    form_class = AppearanceForm

    def context(self) -> Context:
        signing = User.objects.filter(Q(is_technician=True) | Q(is_reviewer=True), is_active=True)
        return {"unsigned": signing.filter(signature=None).order_by("name")}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if "HX-Request" not in request.headers and "pdf" not in request.POST:
            return super().post(request, *args, **kwargs)
        # The form writes the choices into its own copy of the laboratory, which is not saved.
        form = self.make_form(data=request.POST)
        content = specimen.specimen(form.instance, self.user) if form.is_valid() else None
        if "HX-Request" in request.headers:
            shown = {"form": form, "page": content and specimen.as_page(content)}
            return render(request, "site/specimen.html", shown)
        if content:
            try:
                throttle.require(f"previews by {self.user.pk}", limit=PREVIEWS_A_MINUTE, seconds=60)
                pdf = specimen.as_pdf(content)
            except ValidationError as error:
                add_errors(form, error)
            else:
                malloc.release()
                return files.attachment(pdf, name="specimen.pdf", media_type="application/pdf", inline=True)
        return self.show(status=400, form=form, seen=request.POST.get("seen", ""))
