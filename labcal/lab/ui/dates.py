"""A date in a form, in the laboratory's style. A browser's own date field would follow the browser's."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from labcal.lab import formats
from labcal.lab.parsing.dates import DateError, parse_date

ISO = re.compile(r"\d{4}-\d\d-\d\d")
WITH_SLASHES = re.compile(r"\s*\d\d?/\d\d?/\d{4}\s*")


def typed_date(text: str) -> date:
    """01/02/2026 is asked about, except in a laboratory that writes its dates so. Raises `DateError`."""
    own = WITH_SLASHES.fullmatch(text) and formats.current().date_style == "dmy"
    return parse_date(text.replace("B.E.", ""), order="dmy" if own else None)


class DateInput(forms.TextInput):
    template_name = "ui/date_input.html"

    def format_value(self, value: Any) -> str | None:
        """Only in a spelling that is read back as the same day."""
        with suppress(ValueError):
            value = date.fromisoformat(value) if isinstance(value, str) and ISO.fullmatch(value) else value
        if not isinstance(value, date):
            return super().format_value(value)
        day = value.date() if isinstance(value, datetime) else value
        with suppress(DateError):
            if typed_date(spelt := formats.day(day)) == day:
                return spelt
        return day.isoformat()

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        style = formats.current().date_style
        hint = {"iso": _("year-month-day"), "dmy": _("day/month/year")}.get(style, _("day month year"))
        own = {"autocomplete": "off", "placeholder": hint, "data-date-style": style}
        return super().get_context(name, value, own | (attrs or {}))
