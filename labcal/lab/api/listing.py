"""Paging and search for every list of the API."""

from typing import Any

from rest_framework import exceptions, filters, pagination
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.lab import search


class Pages(pagination.CursorPagination):
    """Newest first, by cursor: no count, so a page costs the same in a large record."""

    ordering = "-pk"
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        position = str(cursor.position or 0) if cursor else "0"
        if not (position.isascii() and position.isdigit() and len(position) < 19):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.get_next_link(), "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        del paged["properties"]["previous"]
        return paged


class Search(filters.SearchFilter):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        return search.matching(
            queryset, request.query_params.get("search", ""), getattr(view, "search_related", ())
        )
