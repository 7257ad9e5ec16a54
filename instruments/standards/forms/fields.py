"""Pasted tables and scans, as the forms of entries take them."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.standards.services.entries import SCAN_MEGABYTES
from labcal.lab import uploads
from labcal.lab.parsing.errors import FileError
from labcal.lab.ui.forms import Form, UploadField


class TableField(forms.CharField):
    """A pasted table. It is not trimmed, because a leading tab is an empty cell."""

    def __init__(self, *, example: str, rows: int = 7, **options: Any) -> None:
        attributes = {
            "class": "pasted",
            "rows": rows,
            "spellcheck": "false",
            "wrap": "off",
            "placeholder": example,
        }
        super().__init__(widget=forms.Textarea(attributes), strip=False, **options)

    def to_python(self, value: Any) -> str:
        text = super().to_python(value) or ""
        return text if text.strip() else ""


def scan_field(*, required: bool = False) -> UploadField:
    words = {"label": _("Scan"), "help_text": _("PDF, PNG or JPEG.")}
    return UploadField(types=uploads.SCANS, megabytes=SCAN_MEGABYTES, required=required, **words)


def read_into(form: forms.BaseForm, name: str, read: Callable[..., list], **options: Any) -> list:
    """The field's table as `read` gives it; what is wrong with it goes beside the field."""
    try:
        return read(text, **options) if (text := form.cleaned_data.get(name)) else []
    except FileError as error:
        form.add_error(name, str(error))
        return []


class ScanForm(Form):
    scan = scan_field(required=True)
