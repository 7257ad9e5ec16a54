"""What a person may choose about how a file is read, and those choices in words."""

from collections.abc import Iterator
from typing import TypedDict

from django.utils.translation import gettext_lazy as _

from labcal.lab.parsing.separators import ONE_COLUMN, SPACES

SEPARATORS = {
    ",": _("Comma"),
    ";": _("Semicolon"),
    "\t": _("Tab"),
    "|": _("Vertical bar"),
    SPACES: _("Spaces"),
    ONE_COLUMN: _("None: one column"),
}
DECIMAL_MARKS = {".": _("Point: 20.15"), ",": _("Comma: 20,15")}


class Choices(TypedDict, total=False):
    """Keywords of `read_log`. The keys of `units` are columns' numbers, as text because JSON's must be."""

    separator: str
    heading_rows: int
    decimal_mark: str
    time_column: int
    units: dict[str, str]
    encoding: str
    sheet: str


def described(choices: Choices) -> Iterator[str]:
    if separator := choices.get("separator"):
        yield f"{_('Separator')}: {SEPARATORS.get(separator, separator)}"
    if "heading_rows" in choices:
        yield f"{_('Heading rows')}: {choices['heading_rows']}"
    if mark := choices.get("decimal_mark"):
        yield f"{_('Decimal mark')}: “{mark}”"
    if "time_column" in choices:
        yield f"{_('Time column')}: {choices['time_column'] or _('None')}"
    for number, unit in sorted(choices.get("units", {}).items(), key=lambda each: int(each[0])):
        yield f"{_('Unit of column %(number)s') % {'number': number}}: {unit}"
    if "encoding" in choices:
        yield f"{_('Encoding')}: {choices['encoding']}"
    if "sheet" in choices:
        yield f"{_('Sheet')}: {choices['sheet']}"
