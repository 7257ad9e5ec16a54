from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from instruments.importing.forms.fields import decimal_mark_field, encoding_field
from labcal.lab import uploads
from labcal.lab.parsing.tables import MAX_BYTES
from labcal.lab.ui.forms import Form, UploadField
from labcal.lab.uploads import MEGABYTE

OPTIONS = ("decimal_mark", "encoding", "sheet")


class LogForm(Form):
    file = UploadField(
        label=_("File"),
        types=None,
        megabytes=MAX_BYTES // MEGABYTE,
        help_text=_("CSV, text or Excel, up to 50 MB."),
    )
    decimal_mark = decimal_mark_field()
    encoding = encoding_field()
    sheet = forms.CharField(
        label=_("Sheet"), required=False, max_length=100, help_text=_("Left empty, it is the longest.")
    )

    groups = [(_("Only if it is misread or refused"), OPTIONS)]


MAX_PDFS, MAX_PDF_MEGABYTES, MAX_MEGABYTES = 99, 20, 200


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
