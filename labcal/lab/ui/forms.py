"""Form fields that take numbers, dates and files as people really give them."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from labcal.lab import formats, uploads
from labcal.lab.parsing.numbers import NumberError, parse_number
from labcal.lab.ui.dates import DateInput, typed_date


class Renderer(TemplatesSetting):
    form_template_name = "ui/fields.html"
    field_template_name = "ui/field.html"


def typed_number(text: str, *, unit: str | None = None) -> str:
    """What a person typed, as decimal text with its digits kept. Raises `NumberError`.

    A lone point is always a decimal mark. A lone comma before three digits is one only in a
    laboratory that writes decimal commas; elsewhere it is asked about.
    """
    comma = formats.current().decimal_mark == ","
    mark = "." if "," not in text else "," if comma and "." not in text else None
    return f"{parse_number(text, unit=unit, decimal_mark=mark):f}"


class NumberField(forms.CharField):
    """Cleans to decimal text, or to "" when empty."""

    def __init__(
        self, *, unit: str | None = None, minimum: float | None = None, positive: bool = False, **options: Any
    ) -> None:
        self.unit, self.minimum, self.positive = unit, minimum, positive
        super().__init__(**{"max_length": 40, **options})
        self.widget.attrs.update({"class": "number", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        plain = isinstance(value, str) and value.lstrip("-").replace(".", "", 1).isdigit()
        return value.replace(".", formats.current().decimal_mark) if plain else value

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        if not text:
            return ""
        try:
            number = typed_number(text, unit=self.unit)
        except NumberError as error:
            raise ValidationError(str(error)) from error
        if self.positive and Decimal(number) <= 0:
            raise ValidationError(_("Enter a number above zero."))
        if self.minimum is not None and Decimal(number) < Decimal(str(self.minimum)):
            raise ValidationError(_("Enter %(minimum)s or more.") % {"minimum": formats.number(self.minimum)})
        return number


class DateField(forms.DateField):
    widget = DateInput

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str) or not value.strip():
            return super().to_python(value)
        try:
            return typed_date(value)
        except ValueError as error:
            raise ValidationError(str(error)) from error


class UploadField(forms.FileField):
    """Cleans to an `Upload`, or to None."""

    def __init__(self, *, types: Collection[str] | None, megabytes: int = 20, **options: Any) -> None:
        self.types, self.megabytes = types, megabytes
        super().__init__(
            **{"widget": forms.FileInput({"accept": ",".join(types)} if types else {}), **options}
        )

    def clean(self, data: Any, initial: Any = None) -> uploads.Upload | None:
        file = super().clean(data, None)
        return uploads.accept(file, types=self.types, megabytes=self.megabytes) if file else None


class Grouped(forms.BaseForm):
    """Lays fields out under headings: `groups = [(legend, [field names])]`. Other fields come first."""

    groups: Sequence[tuple[StrOrPromise, Sequence[str]]] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea) and field.widget.attrs.get("rows") == "10":
                field.widget.attrs["rows"] = 3

    def offer(self, name: str, rows: models.QuerySet) -> None:
        """Set the choices of a field that chooses among rows."""
        cast(forms.ModelChoiceField, self.fields[name]).queryset = rows

    def sections(self) -> Iterator[tuple[StrOrPromise, list[forms.BoundField]]]:
        grouped = {name for _legend, names in self.groups for name in names}
        for legend, names in [("", [name for name in self.fields if name not in grouped]), *self.groups]:
            if fields := [self[name] for name in names if name in self.fields and not self[name].is_hidden]:
                yield legend, fields


class Form(Grouped, forms.Form):
    pass


def _form_field(field: models.Field, **options: Any) -> forms.Field | None:
    if type(field) is models.DateField:
        options.setdefault("form_class", DateField)
    return field.formfield(**options)


class ModelForm(Grouped, forms.ModelForm):
    """Only collects values: the service saves them. Derive its `Meta` from `ModelForm.Meta`."""

    class Meta:
        formfield_callback = staticmethod(_form_field)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            self.fields.pop("retired", None)


class ReasonForm(Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=2000)
