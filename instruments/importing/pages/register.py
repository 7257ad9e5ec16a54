"""The page that imports the register, and those of an imported calibration."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from instruments.importing.earlier import void_earlier
from instruments.importing.models import EarlierCalibration
from instruments.importing.pages.fields import decimal_mark_field, encoding_field
from instruments.importing.register import columns
from instruments.importing.register.rows import Choices
from instruments.importing.register.services import import_register
from labcal.lab import files, uploads
from labcal.lab.access import SIGNED_IN
from labcal.lab.spreadsheets import XLSX_TYPE
from labcal.lab.ui.forms import Form, ReasonForm, UploadField
from labcal.lab.ui.views import FormPage, Link, Page

MAX_PDFS, MAX_PDF_MEGABYTES, MAX_MEGABYTES = 99, 20, 200
SHOWN = 500
KINDS = {
    "customers": _("Customers"),
    "contacts": _("Contacts"),
    "instruments": _("Instruments"),
    "calibrations": _("Earlier calibrations"),
    "pdfs": _("PDFs"),
}


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class PdfsField(forms.Field):
    widget = ManyFiles({"accept": "application/pdf", "data-most-files": MAX_PDFS})

    def clean(self, value: Any) -> list[uploads.Upload]:
        if sum(file.size for file in value) > MAX_MEGABYTES * uploads.MEGABYTE:
            raise ValidationError(
                _("The PDFs are larger than %(limit)d MB together. Add them in several imports.")
                % {"limit": MAX_MEGABYTES}
            )
        accepted = []
        for file in value:
            try:
                accepted.append(uploads.accept(file, types=uploads.PDF, megabytes=MAX_PDF_MEGABYTES))
            except ValidationError as error:
                raise ValidationError(f"{file.name}: {error.messages[0]}") from error
        return accepted


class RegisterForm(Form):
    spreadsheet = UploadField(label=_("Spreadsheet"), types=None, megabytes=50, help_text=_("Excel or CSV."))
    pdfs = PdfsField(
        label=_("Old certificates (PDF)"),
        required=False,
        help_text=_("Up to 99 at a time. Import the same spreadsheet again to add more."),
    )
    date_order = forms.ChoiceField(
        label=_("Dates such as 01/02/2024"),
        required=False,
        choices=[
            ("", _("Find out")),
            ("dmy", _("Day first")),
            ("mdy", _("Month first")),
            ("ymd", _("Year first")),
        ],
    )
    decimal_mark = decimal_mark_field()
    encoding = encoding_field()

    groups = [(_("Only if the check asks"), ["date_order", "decimal_mark", "encoding"])]


class ImportRegister(FormPage):
    """The form stays in place while its answers arrive, so the files are chosen only once."""

    title = _("Import customers and instruments")
    template_name = "importing/register.html"
    form_class = RegisterForm

    def actions(self) -> list[Link]:
        return [Link(_("Download the template"), reverse("importing:template"))]

    def context(self) -> dict[str, Any]:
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
