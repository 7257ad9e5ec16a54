"""The page that creates the laboratory and its manager, opened by the link that the server prints."""

import hmac
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import get_language, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from labcal.lab.models import Laboratory, User
from labcal.lab.pages.fields import NewPasswordForm, time_zones
from labcal.lab.services.laboratory import first_run_code, found_laboratory
from labcal.lab.services.passwords import require_strong
from labcal.lab.ui.views import PublicFormPage


class FirstRunForm(NewPasswordForm):
    laboratory = forms.CharField(label=_("Laboratory's name"), max_length=200)
    address = forms.CharField(label=_("Address"), max_length=500, widget=forms.Textarea)
    time_zone = forms.ChoiceField(
        label=_("Time zone"), choices=time_zones, widget=forms.Select({"data-local-time-zone": True})
    )
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES, initial=get_language)
    name = forms.CharField(label=_("Full name"), max_length=200)
    function = forms.CharField(
        label=pgettext_lazy("of a person", "Function"),
        max_length=200,
        help_text=_("Printed under the name on certificates."),
    )
    email = forms.EmailField(label=_("E-mail address"), max_length=254)
    username = forms.CharField(label=_("User name"), max_length=254)
    is_technician = forms.BooleanField(label=_("I also work at the bench"), required=False)
    is_reviewer = forms.BooleanField(label=_("I also approve certificates"), required=False)
    alone = forms.BooleanField(
        label=_("I run this laboratory alone"),
        required=False,
        help_text=_(
            "You get every role, and may approve your own work. This is recorded, and can be changed."
        ),
    )

    groups = [
        (_("The laboratory"), ["laboratory", "address", "time_zone", "language"]),
        (
            _("You, its manager"),
            ["name", "function", "email", "username", "password", "password_again"],
        ),
        (_("Roles"), ["is_technician", "is_reviewer", "alone"]),
    ]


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
