"""`source-survey`: the stability and uniformity of a bath or block, from probes read at the same instants."""

from collections.abc import Collection
from statistics import fmean
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from labcal.metrology.budgets.context import contexts_of
from labcal.metrology.budgets.pointwise import NO_POINTS
from labcal.metrology.checks.nominal import is_off_nominal
from labcal.metrology.checks.room import room_findings
from labcal.metrology.findings import Finding, Findings, blocker, warning
from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _
from labcal.metrology.result import Result
from labcal.metrology.worksheet.fields import Celsius, Label, Readings, at_most
from labcal.metrology.worksheet.sheets import Point, Worksheet

Placement = Annotated[dict[Label, Readings], Field(max_length=100)]


class SurveyedPoint(Point):
    nominal: Celsius
    placements: Annotated[tuple[Placement, ...], at_most(100)] = ()


class SurveySheet(Worksheet[SurveyedPoint]):
    procedure: Literal["source-survey"]


Sheet = SurveySheet


class SurveyResult(NamedTuple):
    point: int
    nominal: float
    stability: float
    uniformity: float
    unit: str = "°C"


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    findings, results = Findings(), []
    if not sheet.points:
        findings.add(NO_POINTS)
    for context in contexts_of(sheet):
        index, point = context.index, context.point
        label = context.label(point.nominal, "°C")
        if sheet.rules.checks_plausibility:
            findings.add_at(index, label, [*room_findings(context), *_far_from_nominal(point)])
        if shortfall := _shortfall(point):
            findings.add_at(index, label, [blocker("too-few-readings", shortfall)])
            continue
        placements = [list(placement.values()) for placement in point.placements]
        stability = max((max(series) - min(series)) / 2 for placement in placements for series in placement)
        instants = (instant for placement in placements for instant in zip(*placement, strict=True))
        uniformity = max(max(instant) - min(instant) for instant in instants)
        # The difference of two readings has no more decimals than they have.
        results.append(SurveyResult(index, point.nominal, round(stability, 11), round(uniformity, 11)))
    return Result(tuple(results), findings.gathered())


def _far_from_nominal(point: SurveyedPoint) -> list[Finding]:
    """Only a warning: a survey's probes need no corrections."""
    readings = [x for placement in point.placements for series in placement.values() for x in series]
    if not readings or not is_off_nominal(mean := fmean(readings), point.nominal):
        return []
    message = _("The readings, at %(t)s °C, are far from the nominal.", t=round(mean, 2))
    return [warning("far-from-nominal", message, _("Check the nominal and the readings."))]


def _shortfall(point: SurveyedPoint) -> Words | None:
    if not any(len(placement) > 1 for placement in point.placements):
        return _("Uniformity needs a placement with at least two positions.")
    for number, placement in enumerate(point.placements, start=1):
        lengths = {len(series) for series in placement.values()}
        if len(lengths) > 1:
            return _("Placement %(number)s: every position needs a reading at every instant.", number=number)
        if min(lengths, default=0) < 2:
            return _("Placement %(number)s: each position needs at least 2 readings.", number=number)
    return None
