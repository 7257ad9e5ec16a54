"""An id too large for the database matches nothing, wherever it was typed.

Django sees to that for `pk=…`, but for `pk__in=…` and `customer=…` SQLite raises OverflowError.
"""

from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import models
from django.db.models.fields.related_lookups import RelatedExact, RelatedIn
from django.db.models.lookups import In


def read_id(text: str) -> int | None:
    """The id in a request's text, or None if it is not one that the database could hold."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def _too_large(value: object) -> bool:
    return isinstance(value, int) and not -(2**63) <= value < 2**63


class StorableExact(RelatedExact):
    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        if _too_large(self.rhs):
            raise EmptyResultSet
        return super().process_rhs(compiler, connection)


class StorableIn(In):
    def get_prep_lookup(self) -> Any:
        values = super().get_prep_lookup()
        return [each for each in values if not _too_large(each)] if isinstance(values, list) else values


class StorableRelatedIn(StorableIn, RelatedIn):
    pass


def register() -> None:
    models.IntegerField.register_lookup(StorableIn)
    models.ForeignKey.register_lookup(StorableExact)
    models.ForeignKey.register_lookup(StorableRelatedIn)
