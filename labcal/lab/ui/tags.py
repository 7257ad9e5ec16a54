"""Template tags and filters that every template has."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labcal.lab import formats
from labcal.lab.ui import hooks
from labcal.lab.ui.lists import Badge, ListColumn
from labcal.lab.ui.templating import Context

LONGEST_UNBROKEN = 24

register = template.Library()
register.filter("number", formats.number)
register.filter("day", formats.day)
register.filter("moment", formats.moment)


@register.filter
def significant(value: object, digits: int = 2) -> str:
    return formats.number(value, digits=digits)


@register.filter
def quantity(value: object, unit: str) -> str:
    return f"{formats.number(value)}\N{NO-BREAK SPACE}{unit}" if value not in (None, "") else ""


@register.filter
def shown(value: object) -> object:
    """Any value as a page shows it."""
    if isinstance(value, Badge):
        return format_html('<span class="badge {}">{}</span>', value.tone, value.text)
    if isinstance(value, datetime):
        return formats.moment(value)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float | Decimal):
        return formats.number(value)
    return "" if value is None else value


@register.filter
def link(target: Any) -> object:
    """An object's name, linking to its page."""
    return format_html('<a href="{}">{}</a>', target.get_absolute_url(), target) if target else ""


@register.inclusion_tag("ui/table.html")
def table(columns: Sequence[ListColumn], rows: Iterable[Any], empty: str = "") -> Context:
    def address(row: Any) -> str:
        if columns[0].link:
            return columns[0].link(row)
        return row.get_absolute_url() if hasattr(row, "get_absolute_url") else ""

    main = next((each for each in columns if each.main), columns[1] if columns[1:] else None)

    def cell(column: ListColumn, row: Any) -> tuple[str, object, str, object]:
        """Its class, its value, the part that it plays on a phone, and its label."""
        value = shown(found := column.of(row))
        part = "state" if isinstance(found, Badge) else "item" if column is main else ""
        # A browser would break a date or a certificate's number at its hyphens.
        one_word = " " not in str(value) and len(str(value)) <= LONGEST_UNBROKEN
        style = "number" if column.numeric else "nowrap" if one_word else ""
        return style, value, "name" if column is columns[0] else part, column.label

    body = [(address(row), [cell(column, row) for column in columns]) for row in rows]
    return {"columns": columns, "body": body, "empty": empty}


@register.simple_tag
def fact(label: str, value: object) -> str:
    """A row of `<dl class="facts">`, left out when there is no value."""
    if value is None or value == "":
        return ""
    return format_html("<div><dt>{}</dt><dd>{}</dd></div>", label, shown(value))


@register.simple_tag(takes_context=True)
def panels(context: template.RequestContext, slot: str, subject: object = None) -> str:
    return hooks.render_panels(context.request, slot, subject)


@register.simple_tag(takes_context=True)
def menu(context: template.RequestContext) -> object:
    return hooks.menu_for(context.request, getattr(context.get("view"), "section", ""))
