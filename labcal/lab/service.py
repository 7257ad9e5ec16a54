"""What every change of state has in common: one transaction, and one writer at a time."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NoReturn, ParamSpec, TypeVar

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django_stubs_ext import StrOrPromise

from labcal.lab import formats

P = ParamSpec("P")
R = TypeVar("R")
WRITE_LOCK = 17025

logger = logging.getLogger(__name__)


class Conflict(ValidationError):
    """The record is no longer as the caller saw it. The API answers 409."""


def refuse(message: StrOrPromise, field: str | None = None) -> NoReturn:
    """A page shows the message beside `field`, or above its form; the API answers 400."""
    raise ValidationError({field: message} if field else message)


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that no other writer overlaps.

    The audit chain has one head, so writers must take turns anyway. Taking the turn first, as
    SQLite's immediate transactions do, rules out deadlocks and check-then-write races on PostgreSQL.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
        yield


def service(function: Callable[P, R]) -> Callable[P, R]:
    """Run a change of state inside `writing`. Objects passed in may be stale: read them again."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        # The style is looked up once, and not for each number and date that is spelt.
        with writing(), formats.using(formats.current()):
            return function(*args, **kwargs)

    return run


def after_commit(task: Any, *arguments: object) -> None:
    """Queue a Celery task once the change is safe. If the broker is down, a sweep finds what is owed."""

    def queue() -> None:
        try:
            task.apply_async(arguments, retry=False)
        except Exception as error:
            logger.warning("%s waits for the next sweep: %s", task.name, error)

    transaction.on_commit(queue)
