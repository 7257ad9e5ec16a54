"""The page that creates the laboratory and its manager, opened by the link that the server prints."""

import hmac
from typing import Any

from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labcal.lab.forms.laboratory import FirstRunForm
from labcal.lab.models import Laboratory, User
from labcal.lab.services.laboratory import first_run_code, found_laboratory
from labcal.lab.services.passwords import require_strong
from labcal.lab.ui.views import PublicFormPage


class FirstRunPage(PublicFormPage):
    template_name = "lab/first_run.html"
    title = _("Set up your laboratory")
    submit_label = _("Create the laboratory")
    form_class = FirstRunForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if Laboratory.objects.exists() or not hmac.compare_digest(kwargs["code"], first_run_code()):
            raise Http404
        return super().dispatch(request, *args, **kwargs)

    def perform(self, form: FirstRunForm) -> str:
        given = form.cleaned_data
        manager = {name: given[name] for name in ("name", "function", "email", "username")}
        require_strong(given["password"], User(**manager))
        user = found_laboratory(
            manager=manager
            | {role: given[role] or given["alone"] for role in ("is_technician", "is_reviewer")},
            password=given["password"],
            name=given["laboratory"],
            second_person=not given["alone"],
            **{name: given[name] for name in ("address", "time_zone", "language")},
        )
        login(self.request, user)
        return reverse("home")
