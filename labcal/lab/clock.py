"""The laboratory's time. Every timestamp comes from here, so that the demo can be given a past."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.utils import timezone

from labcal.lab import formats

_moment: ContextVar[datetime | None] = ContextVar("moment", default=None)
_staged: ContextVar[bool] = ContextVar("staged", default=False)


def now() -> datetime:
    return _moment.get() or timezone.now()


def today() -> date:
    """The date in the laboratory's time zone."""
    return day_of(now())


def day_of(moment: datetime) -> date:
    return moment.astimezone(ZoneInfo(formats.current().time_zone)).date()


@contextmanager
def at(moment: datetime) -> Iterator[None]:
    token = _moment.set(moment)
    try:
        yield
    finally:
        _moment.reset(token)


@contextmanager
def staged() -> Iterator[None]:
    """For making up a past with `at`: inside it, no jump of the clock is noticed."""
    token = _staged.set(True)
    try:
        yield
    finally:
        _staged.reset(token)


def is_staged() -> bool:
    return _staged.get()
