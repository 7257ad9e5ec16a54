"""The page behind a document's QR code. It needs no sign-in, and shows no result and no customer."""

import hashlib
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt
from django_stubs_ext import StrOrPromise

from certificates import codes, columns
from certificates.forms.portal import UNKNOWN, CodeForm
from certificates.models import Certificate
from labcal.lab import throttle
from labcal.lab.services.gaps import lost_documents_note
from labcal.lab.ui.views import Page
from labcal.lab.uploads import MEGABYTE

VISITS_A_MINUTE = 30
MAX_MEGABYTES = 50


# Nothing is changed here, and the check of the token would read an upload before its size is refused.
@method_decorator(csrf_exempt, name="dispatch")
class PublicPage(Page):
    public = True
    template_name = "certificates/public.html"
    title = _("Check a certificate")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not throttle.allow(
            f"verify {throttle.client_address(request)}", limit=VISITS_A_MINUTE, seconds=60
        ):
            response: HttpResponseBase = self.refuse(429, _("Too many checks. Try again in a minute."))
            response["Retry-After"] = "60"
        elif _length(request) > MAX_MEGABYTES * MEGABYTE:
            response = self.refuse(413, _("The file is larger than %(limit)d MB.") % {"limit": MAX_MEGABYTES})
        else:
            response = super().dispatch(request, *args, **kwargs)
        response["X-Robots-Tag"] = "noindex"
        return response

    def answer(
        self, status: int = 200, certificate: Certificate | None = None, **context: Any
    ) -> HttpResponse:
        if certificate:
            context |= {"certificate": certificate, "state": columns.state(certificate)}
        return self.show(status, **{"form": CodeForm(), **context})

    def refuse(self, status: int, message: StrOrPromise) -> HttpResponse:
        return self.answer(status, problem=message)

    def check_file(self, certificate: Certificate | None) -> HttpResponse:
        """With no `certificate`, the file's bytes find their own."""
        upload = self.request.FILES.get("pdf")
        if upload is None:
            return self.answer(400, certificate, problem=_("Choose the PDF file to check."))
        digest = hashlib.sha256()
        for chunk in upload.chunks():
            digest.update(chunk)
        issued = Certificate.objects.filter(rendition__pdf__sha256=digest.hexdigest()).first()
        if issued is None:
            return self.answer(certificate=certificate, checked="altered")
        if certificate and issued != certificate:
            return self.answer(certificate=certificate, checked="another", other=issued.number)
        return self.answer(certificate=issued, checked="genuine")


class LookupPage(PublicPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "code" not in request.GET:
            return self.answer()
        form = CodeForm(request.GET)
        if form.is_valid():
            return redirect("certificates:verify", form.cleaned_data["code"])
        return self.answer(400, form=form)

    def post(self, request: HttpRequest) -> HttpResponse:
        return self.check_file(None)


class VerifyPage(PublicPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        certificate = _find(kwargs["code"])
        return (
            self.answer(certificate=certificate)
            if certificate
            else self.refuse(404, lost_documents_note() or UNKNOWN)
        )

    def post(self, request: HttpRequest, code: str) -> HttpResponse:
        certificate = _find(code)
        return (
            self.check_file(certificate)
            if certificate
            else self.refuse(404, lost_documents_note() or UNKNOWN)
        )


def _find(typed: str) -> Certificate | None:
    return Certificate.objects.filter(code=codes.read_code(typed) or "").select_related("standing").first()


def _length(request: HttpRequest) -> int:
    text = request.headers.get("Content-Length", "")
    return int(text[:20]) if text.isascii() and text.isdigit() else 0
