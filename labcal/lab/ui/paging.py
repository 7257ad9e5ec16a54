from dataclasses import dataclass
from typing import Any

from django.db import models
from django.http import HttpRequest

PAGE_ROWS = 50


@dataclass(frozen=True, slots=True)
class Slice:
    rows: list[Any]
    number: int
    more: bool


def page_of(rows: models.QuerySet, request: HttpRequest, size: int = PAGE_ROWS) -> Slice:
    """The page that `?page=` asks for. Rows are never counted: a count reads them all."""
    asked = request.GET.get("page", "")
    number = max(1, int(asked)) if asked.isascii() and asked.isdigit() and len(asked) < 8 else 1
    found = list(rows[(number - 1) * size : number * size + 1])
    return Slice(found[:size], number, len(found) > size)
