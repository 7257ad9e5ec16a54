"""Numbers and dates in the laboratory's chosen style."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from zoneinfo import ZoneInfo

from babel.dates import format_date
from django.apps import apps
from django.utils.translation import get_language

BUDDHIST_ERA_OFFSET = 543


@dataclass(frozen=True, slots=True)
class Style:
    decimal_mark: str = "."
    date_style: str = "iso"
    time_zone: str = "UTC"


_style: ContextVar[Style | None] = ContextVar("style", default=None)


def current() -> Style:
    """The style in use: a request's or a frozen document's, else the laboratory's."""
    if style := _style.get():
        return style
    laboratory = apps.get_model("lab", "Laboratory").objects.first()
    return laboratory.style if laboratory else Style()


@contextmanager
def using(style: Style) -> Iterator[None]:
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)


def number(value: object, places: int | None = None, *, digits: int | None = None) -> str:
    """With a true minus sign and no exponent. Text keeps its digits unless `places` or `digits` is given."""
    if value is None or value == "":
        return ""
    try:
        exact = Decimal(f"{value:.12g}" if isinstance(value, float) else str(value))
    except InvalidOperation:
        return str(value)
    if not exact.is_finite():
        return "∞" if exact.is_infinite() else ""
    if digits is not None and exact:
        places = max(0, digits - 1 - exact.adjusted())
    text = f"{exact:f}" if places is None else f"{exact:.{places}f}"
    if not text.strip("-0."):
        text = text.lstrip("-")
    return text.replace("-", "−").replace(".", current().decimal_mark)


def day(value: date | str | None) -> str:
    if not value:
        return ""
    style = current()
    if isinstance(value, str):
        value = datetime.fromisoformat(value) if "T" in value else date.fromisoformat(value)
    if isinstance(value, datetime):
        value = value.astimezone(ZoneInfo(style.time_zone)).date()
    language = (get_language() or "en")[:2]
    match style.date_style:
        case "dmy":
            return value.strftime("%d/%m/%Y")
        case "long":
            return format_date(value, "d MMMM y" if language in ("en", "th") else "long", locale=language)
        case "buddhist":
            era = "พ.ศ." if language == "th" else "B.E."
            return f"{format_date(value, 'd MMMM', locale=language)} {era} {value.year + BUDDHIST_ERA_OFFSET}"
    return value.isoformat()


def in_a_sentence(value: str | date) -> str:
    """For the budget service, which also runs with no laboratory to ask."""
    if _style.get() is None:
        return str(value)
    return day(value) if isinstance(value, date) else value.replace(".", current().decimal_mark)


def moment(value: datetime | None) -> str:
    return f"{day(value)} {value.astimezone(ZoneInfo(current().time_zone)):%H:%M}" if value else ""
