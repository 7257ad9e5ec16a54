"""The form in which a person corrects how a file is read."""

from collections.abc import Sequence
from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.importing.forms.excerpt import MOST_COLUMNS
from instruments.importing.forms.fields import decimal_mark_field, encoding_field
from instruments.importing.logs.log import ExcerptLine, Log
from instruments.importing.readings.choices import DECIMAL_MARKS, SEPARATORS, Choices
from labcal.lab.parsing.characters import shortened
from labcal.lab.parsing.separators import MAX_COLUMNS
from labcal.lab.ui.forms import Form

MAX_HEADING_ROWS = 1000
UNITS = ("°C", "°F", "K", "Ω", "kΩ", "mΩ", "V", "mV", "µV", "A", "mA", "%", "Pa", "hPa", "kPa")
# A form can't be trusted to carry a tab or a space.
_NAMES = dict(zip(SEPARATORS, ("comma", "semicolon", "tab", "bar", "spaces", "none"), strict=True))
_UNIT = "unit_"


class LayoutForm(Form):
    """An empty field leaves the matter to the reader, and shows what it found."""

    separator = forms.ChoiceField(
        label=_("Separator"),
        required=False,
        choices={"": _("Find out")} | {_NAMES[key]: label for key, label in SEPARATORS.items()},
    )
    heading_rows = forms.IntegerField(
        label=_("Heading rows"),
        required=False,
        min_value=0,
        max_value=MAX_HEADING_ROWS,
        help_text=_("All the lines above the first readings."),
    )
    decimal_mark = decimal_mark_field()
    time_column = forms.IntegerField(
        label=_("Time column"),
        required=False,
        min_value=0,
        max_value=MAX_COLUMNS,
        help_text=_("Counted from the left. 0 for none."),
    )
    encoding = encoding_field()
    sheet = forms.CharField(label=_("Sheet"), required=False, max_length=100)

    def __init__(
        self, data: Any, *, choices: Choices, log: Log | None, lines: Sequence[ExcerptLine], workbook: bool
    ) -> None:
        units = choices.get("units", {})
        initial = {**choices, "separator": _NAMES.get(choices.get("separator", ""))}
        super().__init__(data, initial=initial | {_UNIT + number: unit for number, unit in units.items()})
        for name in ("separator", "encoding") if workbook else ("sheet",):
            del self.fields[name]
        names = {int(number): "" for number in units} | _columns(log, lines)
        for number, name in sorted(names.items()):
            label = _("Unit of column %(number)s") % {"number": number}
            self.fields[f"{_UNIT}{number}"] = forms.ChoiceField(
                label=label,
                help_text=name,
                required=False,
                choices={"": _("As in the file")} | {unit: unit for unit in UNITS},
            )
        if log and log.excerpt:
            self._show_found(log)

    def choices(self) -> Choices:
        given = {name: value for name, value in self.cleaned_data.items() if value not in ("", None)}
        units = {name.removeprefix(_UNIT): given.pop(name) for name in list(given) if name.startswith(_UNIT)}
        if "separator" in given:
            given["separator"] = next(key for key, name in _NAMES.items() if name == given["separator"])
        return cast(Choices, given | ({"units": units} if units else {}))

    def _show_found(self, log: Log) -> None:
        layout = log.layout
        found: dict[str, StrOrPromise | int | None] = {
            "separator": SEPARATORS.get(layout.separator),
            "decimal_mark": DECIMAL_MARKS.get(layout.decimal_mark),
            "heading_rows": layout.heading_rows,
            "time_column": layout.time_column,
        }
        found |= {f"{_UNIT}{number}": unit for number, unit in layout.units.items()}
        for name, value in found.items():
            if name not in self.fields or value is None or self.initial.get(name) is not None:
                continue
            words, field = _("Found: %(value)s") % {"value": value}, self.fields[name]
            if isinstance(field, forms.ChoiceField):
                field.choices = [("", words), *list(cast(Any, field.choices))[1:]]
            else:
                field.widget.attrs["placeholder"] = words


def _columns(log: Log | None, lines: Sequence[ExcerptLine]) -> dict[int, str]:
    """The names of those that may be given a unit, by number. Of a refused file, as many as it may have."""
    if log:
        return {c.number: shortened(c.name) for c in reversed(log.columns[:MOST_COLUMNS]) if c.number}
    widths = sorted(_width(line.text) for line in lines) or [0]
    return dict.fromkeys(range(1, min(widths[len(widths) // 2], MOST_COLUMNS) + 1), "")


def _width(line: str) -> int:
    return len(line.split(next((mark for mark in "\t;|," if mark in line), None)))
