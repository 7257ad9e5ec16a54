"""The page that imports the register, and those of an imported calibration."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from instruments.importing.forms.uploads import RegisterForm
from instruments.importing.models import EarlierCalibration
from instruments.importing.register import columns
from instruments.importing.register.rows import Choices
from instruments.importing.services.history import void_earlier
from instruments.importing.services.register import import_register
from labcal.lab import files
from labcal.lab.access import SIGNED_IN
from labcal.lab.spreadsheets import XLSX_TYPE
from labcal.lab.ui.forms import ReasonForm
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import FormPage, Link, Page

SHOWN = 500
KINDS = {
    "customers": _("Customers"),
    "contacts": _("Contacts"),
    "instruments": _("Instruments"),
    "calibrations": _("Earlier calibrations"),
    "pdfs": _("PDFs"),
}


class ImportRegister(FormPage):
    """The form stays in place while its answers arrive, so the files are chosen only once."""

    title = _("Import customers and instruments")
    template_name = "importing/register.html"
    form_class = RegisterForm

    def actions(self) -> list[Link]:
        return [Link(_("Download the template"), reverse("importing:template"))]

    def context(self) -> Context:
        return {"column_groups": columns.GROUPS}

    def show(self, status: int = 200, **extra: Any) -> HttpResponse:
        if self.request.headers.get("HX-Request"):
            self.template_name, status = "importing/register_report.html", 200
        return super().show(status, **extra)

    def perform(self, form: RegisterForm) -> Any:
        given = form.cleaned_data
        dry_run = "import" not in self.request.POST
        report, customers = import_register(
            actor=self.user,
            spreadsheet=given["spreadsheet"],
            pdfs=given["pdfs"],
            choices=Choices(
                given["encoding"] or None, given["decimal_mark"] or None, given["date_order"] or None
            ),
            dry_run=dry_run,
        )
        if dry_run or report.problems:
            return self.show(
                400 if report.problems else 200,
                form=form,
                report=report,
                problems=sorted(report.problems)[:SHOWN],
                notices=report.notices[:SHOWN],
                counts=[(label, report.added[kind], report.known[kind]) for kind, label in KINDS.items()],
                customers=customers[:SHOWN],
            )
        added = ", ".join(
            f"{label} {report.added[kind]}" for kind, label in KINDS.items() if report.added[kind]
        )
        self.done = _("Imported: %(counts)s.") % {"counts": added} if added else _("There was nothing new.")
        if not self.request.headers.get("HX-Request"):
            return reverse("register:customers")
        messages.success(self.request, str(self.done))
        return HttpResponseClientRedirect(reverse("register:customers"))


class Template(Page):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return files.attachment(columns.template(), name="register.xlsx", media_type=XLSX_TYPE)


class EarlierPdf(Page):
    model = EarlierCalibration
    roles = SIGNED_IN

    def queryset(self) -> QuerySet:
        return super().queryset() if self.user.is_staff else super().queryset().filter(voided=False)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.object.pdf:
            raise Http404
        return files.download(self.object.pdf)


class VoidEarlier(FormPage):
    model = EarlierCalibration
    form_class = ReasonForm
    section = "register:instruments"
    intro = _("The customer no longer sees it, and charts leave it out. You can then import it again.")
    submit_label = _("Void")
    done = _("Voided.")

    def get_title(self) -> str:
        return _("Void the imported calibration %(name)s") % {"name": self.object}

    def perform(self, form: ReasonForm) -> EarlierCalibration:
        return void_earlier(actor=self.user, earlier=self.object, reason=form.cleaned_data["reason"])
