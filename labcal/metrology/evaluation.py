"""From a worksheet to its result, by way of its procedure."""

from collections.abc import Collection
from typing import Any

from pydantic.json_schema import models_json_schema

from labcal.metrology.phrases import phrase as _
from labcal.metrology.registry import PROCEDURES
from labcal.metrology.result import Result
from labcal.metrology.versions import RULES
from labcal.metrology.worksheet.errors import MalformedWorksheet, parse, unknown
from labcal.metrology.worksheet.fields import whole


def evaluate(worksheet: Any, *, only: Collection[int] | None = None) -> Result:
    """The result of `worksheet`, a JSON object. Raises `MalformedWorksheet`.

    With `only`, every point is measured but just those with these indices need be reported: the
    same numbers, sooner, for a page that shows one budget.
    """
    if not isinstance(worksheet, dict):
        raise MalformedWorksheet("", _("A worksheet is a JSON object."))
    name = worksheet.get("procedure")
    if name is None:
        raise MalformedWorksheet("procedure", _("This key is required."))
    if not isinstance(name, str) or name not in PROCEDURES:
        raise MalformedWorksheet("procedure", unknown(_("Unknown procedure."), name, PROCEDURES, listed=True))
    module = PROCEDURES[name].calculation
    sheet = parse(module.Sheet, worksheet, method_version=_version(worksheet))
    try:
        return module.evaluate(sheet, only)
    except ArithmeticError as error:
        raise MalformedWorksheet("", _("Its numbers are too large or too small to compute with.")) from error


def _version(worksheet: dict[str, Any]) -> int | None:
    """None for one that does not exist, which the worksheet's own validation then names."""
    given = whole(worksheet.get("method_version", 1))
    return next((version for version in RULES if version == given), None)


def worksheet_schema() -> dict[str, Any]:
    """The JSON Schema of a worksheet: one alternative for each procedure, with the keys that it uses."""
    sheets = [package.calculation.Sheet for package in PROCEDURES.values()]
    references, definitions = models_json_schema([(sheet, "validation") for sheet in sheets])
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "labcal worksheet",
        "oneOf": list(references.values()),
        **definitions,
    }
