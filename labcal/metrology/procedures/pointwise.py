"""Procedures whose points do not depend on one another."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from labcal.metrology.draft import Draft
from labcal.metrology.findings import Findings, blocker
from labcal.metrology.phrases import phrase as _
from labcal.metrology.plausibility import check_conditions, check_result
from labcal.metrology.reporting import Measurand, Outcome, report
from labcal.metrology.result import Result, Visit
from labcal.metrology.setting import AnySetting, by_channel_and_phase, remembered, settings_of
from labcal.metrology.units import DEGREE, to_celsius
from labcal.metrology.worksheet.sheets import Worksheet

NO_POINTS = blocker(
    "too-few-readings", _("There are no points yet."), _("Add the points and their readings.")
)


class Measured(NamedTuple):
    """One visit to one point. `found` is None until it has a value; `label` names it in findings."""

    label: str
    visit: Visit
    draft: Draft
    found: Measurand | None


Measure = Callable[[Any], Measured]


@remembered
def measured(setting: AnySetting, measure: Measure) -> Measured:
    visit = measure(setting)
    if setting.rules.checks_plausibility:
        check_conditions(visit.draft, setting, _nominal_in_celsius(setting, visit.visit))
        if visit.found and visit.visit.value is not None:
            check_result(visit.draft, setting, visit.found)
    return visit


def _nominal_in_celsius(setting: AnySetting, visit: Visit) -> float:
    """A calibrator's output is a signal, but its nominal is in the instrument's unit."""
    unit = getattr(getattr(setting.sheet, "instrument", None), "unit", visit.unit)
    return to_celsius(visit.nominal, unit) if unit in DEGREE else visit.nominal


@remembered
def _reported(setting: AnySetting, measure: Measure) -> Outcome:
    _label, _visit, draft, found = measured(setting, measure)
    return report(setting, draft, found) if found else Outcome(None, ())


def point_by_point(sheet: Worksheet[Any], measure: Measure, only: Collection[int] | None) -> Result:
    """The results keep the order of the points, within each channel and phase."""
    findings, points, visits = Findings(), [], []
    if not sheet.points:
        findings.add(NO_POINTS)
    for group in by_channel_and_phase(settings_of(sheet)):
        for setting in group:
            label, visit, draft, _found = measured(setting, measure)
            visits.append(visit)
            findings.add_at(setting.index, label, draft.findings)
            if only is None or setting.index in only:
                outcome = _reported(setting, measure)
                findings.add_at(setting.index, label, outcome.findings)
                points += [outcome.point] if outcome.point else []
    return Result(tuple(points), findings.gathered(), tuple(sorted(visits, key=lambda visit: visit.point)))
