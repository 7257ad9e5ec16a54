"""A worksheet as plain data, while it is built and once it is frozen. The models of `sheets` check it."""

from typing import Any, NotRequired, TypedDict

# Part of a worksheet or of a result, whose keys depend on the procedure.
JsonObject = dict[str, Any]


class WorksheetData(TypedDict):
    """docs/worksheet.md describes the common keys. A procedure may add keys of its own within the blocks."""

    format: int
    procedure: str
    date: str
    points: list[JsonObject]
    method_version: NotRequired[int]
    policy: NotRequired[JsonObject]
    instrument: NotRequired[JsonObject]
    environment: NotRequired[JsonObject]
    environment_limits: NotRequired[dict[str, list[str]]]
    source: NotRequired[JsonObject]
    standards: NotRequired[dict[str, JsonObject]]
    traceability: NotRequired[list[JsonObject]]
    cmc: NotRequired[list[JsonObject]]
    extra_terms: NotRequired[list[JsonObject]]
