"""Paging, filters and search for every list of the API."""

from typing import Any

from django import forms
from django.db import models
from django_filters import NumberFilter
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import exceptions, filters, pagination
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.lab.database import search
from labcal.lab.database.lookups import read_id


class Pages(pagination.CursorPagination):
    """Newest first, by cursor: no count, so a page costs the same in a large record."""

    ordering = "-pk"
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        position = str(cursor.position or 0) if cursor else "0"
        if read_id(position) is None:
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.get_next_link(), "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        del paged["properties"]["previous"]
        return paged


class IdFilter(NumberFilter):
    field_class = forms.IntegerField

    def get_max_validator(self) -> None:
        return None


class ById(FilterSet):
    """Filters by a relation's id without looking it up: a refusal would show which ids exist."""

    @classmethod
    def filter_for_lookup(cls, field: Any, lookup_type: str) -> tuple[Any, dict[str, Any]]:
        if isinstance(field, models.ForeignKey | models.IntegerField) and lookup_type == "exact":
            return IdFilter, {}
        return super().filter_for_lookup(field, lookup_type)


class Filters(DjangoFilterBackend):
    filterset_base = ById


class Search(filters.SearchFilter):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        return search.matching(
            queryset, request.query_params.get("search", ""), getattr(view, "search_related", ())
        )
