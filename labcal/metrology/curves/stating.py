"""A calibration's own curve, as its result and its certificate state it."""

from collections.abc import Mapping, Sequence
from typing import Any

from labcal.metrology.curves.curve import Curve
from labcal.metrology.curves.solving import NotACurve
from labcal.metrology.curves.subranges import Subrange
from labcal.metrology.result import PointResult
from labcal.metrology.worksheet.data import JsonObject
from labcal.metrology.worksheet.errors import MalformedWorksheet, parse

# Enough that rounding a coefficient moves no temperature by more than a few microkelvin.
DIGITS = 9


def stated_curve(**keys: Any) -> JsonObject:
    """A `Curve` as JSON. Its coefficients are rounded as printed, so that they give its table exactly."""
    curve = {key: value for key, value in keys.items() if value is not None}
    curve["coefficients"] = {name: _printed(value) for name, value in curve["coefficients"].items()}
    if "r_tpw" in curve:
        curve["r_tpw"] = _printed(curve["r_tpw"])
    try:
        parse(Curve, curve)
    except MalformedWorksheet as error:
        raise NotACurve(error.cause) from error
    return curve


def claimed(point: PointResult) -> float:
    """The point's U, or the CMC where that is larger: a curve may claim no less than its points do."""
    return float(point.reported.expanded) if point.floored else point.expanded


def by_letter(coefficients: Mapping[str, float], subranges: Sequence[Subrange]) -> dict[str, float]:
    """A lone sub-range's coefficients are a, b, c1…; two sub-ranges' keep their numbers to be told apart."""
    if len(subranges) != 1:
        return dict(coefficients)
    return {letter: coefficients[subranges[0].name_of(letter)] for letter in subranges[0].letters}


def with_groups(groups: Sequence[tuple[str | None, str | None, JsonObject]]) -> JsonObject:
    """The first channel and phase's keys; where there are more, `groups` has each one's."""
    if len(groups) < 2:
        return groups[0][2] if groups else {}
    return groups[0][2] | {"groups": [{"channel": c, "phase": p, **keys} for c, p, keys in groups]}


def groups_of(result: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """The reverse of `with_groups`, for a result as JSON."""
    first = result["visits"][0] if result["visits"] else {}
    return result.get("groups") or [{"channel": first.get("channel"), "phase": first.get("phase"), **result}]


def curve_of(group: Mapping[str, Any]) -> JsonObject | None:
    """The curve of one of `groups_of`, from fixed points or from a fit."""
    curve: JsonObject | None = (group.get("fit") or group).get("curve")
    return curve


def _printed(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")
