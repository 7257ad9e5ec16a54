"""`blackbody-verification`: a water-bath blackbody for checking ear thermometers (ĐLVN 244:2011).

error = mean instrument − reference temperature. One budget serves the whole range.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.context import PointContext, contexts_of
from labcal.metrology.budgets.pointwise import Measured, measured
from labcal.metrology.budgets.readings import add_readings
from labcal.metrology.budgets.roles import role_name
from labcal.metrology.checks.nominal import warn_if_far
from labcal.metrology.findings import Finding, Findings, blocker
from labcal.metrology.phrases import phrase as _
from labcal.metrology.reporting.point import Measurand, report
from labcal.metrology.reporting.rounding import EXACT, decimal, plain, round_like
from labcal.metrology.result import PointResult, Result
from labcal.metrology.sensors import ZERO_CELSIUS
from labcal.metrology.standards.reference import REFERENCE_ROLES, read_reference
from labcal.metrology.standards.use import use_standard
from labcal.metrology.terms import Term, rectangular
from labcal.metrology.worksheet.blocks import Environment, Instrument
from labcal.metrology.worksheet.data import JsonObject
from labcal.metrology.worksheet.fields import (
    SPELT_UNIT,
    Celsius,
    Flag,
    NotNegative,
    Positive,
    Readings,
    at_most,
)
from labcal.metrology.worksheet.sheets import BudgetedPoint, BudgetedWorksheet, Roles
from labcal.metrology.worksheet.standards import Standard

NOMINALS = (35.5, 37.0, 41.5)
NOMINAL_LATITUDE = 0.5
CONTACT_READINGS, RADIATION_READINGS = 10, 3
C2_UM_K, WAVELENGTH_UM = 14387.69, 9.25
LEAST_EMISSIVITY = Decimal("0.9995")
LARGEST_ERROR = Decimal("0.05")
# The largest U (k = 2) of each standard, and of the three together, in °C.
ADEQUATE = {"reference": 0.01, "readout": 0.008, "radiation": 0.015}
ADEQUATE_TOGETHER = 0.02
_NOISE = 1e-9
Standards = Annotated[dict[str, Standard], Roles.of(**REFERENCE_ROLES, radiation=("°C",))]


class Blackbody(Instrument):
    unit: Annotated[Literal["°C"], SPELT_UNIT] = "°C"
    inspection_passed: Flag | None = None
    resolution: Positive | None = None
    stability: NotNegative | None = None
    uniformity: NotNegative | None = None


class BlackbodyPoint(BudgetedPoint):
    nominal: Celsius
    reference: Readings = ()
    instrument: Readings = ()
    radiation: Readings = ()
    standards: Standards = Field(default_factory=dict)


class BlackbodySheet(BudgetedWorksheet[BlackbodyPoint]):
    gives_corrections = True
    default_environment_limits: ClassVar = {"temperature": (21.0, 25.0), "humidity": (30.0, 70.0)}

    procedure: Literal["blackbody-verification"]
    instrument: Blackbody = Field(default_factory=Blackbody)
    standards: Standards = Field(default_factory=dict)
    points: Annotated[tuple[BlackbodyPoint, ...], at_most(100)] = ()

    @model_validator(mode="after")
    def _has_its_standards(self) -> Self:
        if self.instrument.inspection_passed is not False:
            self.require_roles(ADEQUATE)
        return self


Sheet = BlackbodySheet


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    """Every point is reported whatever `only` is, since they share their budget and verdict."""
    if sheet.instrument.inspection_passed is False:
        return Result(
            (), (), details={"verdict": "fail", "emissivity": None, "criteria": _criteria([], None)}
        )
    findings, contexts = Findings(), contexts_of(sheet)
    visits = [measured(context, measure) for context in contexts]
    for context, visit in zip(contexts, visits, strict=True):
        findings.add_at(context.index, visit.label, visit.budget.findings)
    if sheet.rules.checks_plausibility and len(visits) == len(NOMINALS):
        for visit, due in zip(visits, NOMINALS, strict=True):
            findings.add_at(visit.visit.point, visit.label, _missed(visit.visit.reference, due))
    usable = [visit for visit in visits if visit.found and visit.budget.complete]
    budget = _budget(sheet, usable)
    for finding in budget.findings:
        findings.add(finding)

    policy = sheet.policy.model_copy(update={"type_a": "mean", "coverage": "k2", "digits": 2})
    points = []
    for visit in usable:
        assert visit.found
        point, notes = report(contexts[visit.visit.point], budget, visit.found, policy)
        findings.add_at(visit.visit.point, visit.label, (f for f in notes if f not in budget.findings))
        points += [_with_radiation(point)] if point else []
    emissivity = min((visit.visit.details["emissivity"] for visit in usable), default=None)
    criteria = _criteria(points, emissivity, sheet.instrument.inspection_passed)
    verdict = "pass" if all(criterion["passed"] for criterion in criteria.values()) else "fail"
    details = {
        "verdict": None if findings.blocked else verdict,
        "emissivity": emissivity,
        "criteria": criteria,
    }
    return Result(tuple(points), findings.gathered(), tuple(visit.visit for visit in visits), details)


def measure(context: PointContext[Sheet, BlackbodyPoint]) -> Measured:
    point, budget = context.point, BudgetBuilder()
    reference = read_reference(
        budget, context, point.reference, nominal=point.nominal, least=CONTACT_READINGS, type_a="mean"
    )
    budget.scale(-1)
    indication = add_readings(
        budget,
        "instrument",
        point.instrument,
        least=CONTACT_READINGS,
        type_a="mean",
        unit="°C",
        resolution=context.sheet.instrument.resolution,
    )
    thermometer = context.standards["radiation"]
    mean = add_readings(
        budget,
        "radiation",
        point.radiation,
        least=RADIATION_READINGS,
        type_a="mean",
        unit="°C",
        resolution=thermometer.resolution,
    )
    correction = use_standard(budget, "radiation", thermometer, context.date, mean)
    warn_if_far(budget, reference, point.nominal)
    if not context.rules.checks_plausibility:
        _check_room(budget, context.environment)

    details: JsonObject = {"radiation": None, "emissivity": None}
    if reference is not None and mean is not None and correction is not None:
        details = {"radiation": mean + correction, "emissivity": emissivity_of(mean + correction, reference)}
        if details["emissivity"] > 1:
            message = _("The emissivity comes out above 1, which no cavity can have.")
            budget.warn(
                "emissivity-above-1", message, _("Check the radiation thermometer's aim and setting.")
            )
    error = None if reference is None or indication is None else indication - reference
    found = None
    if error is not None:
        found = Measurand(
            nominal=point.nominal,
            value=error,
            unit="°C",
            quantity="error",
            indication=indication,
            details=details,
        )
    visit = context.visit(
        point.nominal, "°C", budget, reference=reference, indication=indication, value=error, details=details
    )
    return Measured(context.label(point.nominal, "°C"), visit, budget, found)


def emissivity_of(radiation: float, reference: float) -> float:
    """By Wien's law, from the radiance temperature and the true one, both in °C."""
    t_rad, t_ref = radiation + ZERO_CELSIUS, reference + ZERO_CELSIUS
    return math.exp(C2_UM_K * (t_rad - t_ref) / (WAVELENGTH_UM * t_rad * t_ref))


def _missed(reached: float | None, due: float) -> list[Finding]:
    if reached is None or abs(reached - due) <= NOMINAL_LATITUDE + _NOISE:
        return []
    message = _(
        "The reference is at %(t)s °C, but this point must lie within 0.5 °C of %(due)s °C.",
        t=round(reached, 3),
        due=due,
    )
    return [
        blocker("wrong-points", message, _("Bring the blackbody to that temperature, and read it again."))
    ]


def _check_room(budget: BudgetBuilder, room: Environment) -> None:
    """Version 1. Later ones check every procedure's room alike."""
    if room.temperature is not None and not 21 <= room.temperature <= 25:
        budget.warn("environment-outside-limits", _("The room is outside (23 ± 2) °C."))
    if room.humidity is not None and not 30 <= room.humidity <= 70:
        budget.warn("environment-outside-limits", _("The relative humidity is outside (50 ± 20) %."))


def _budget(sheet: Sheet, visits: Sequence[Measured]) -> BudgetBuilder:
    """The one budget of the whole range, with the blockers that concern the verification as a whole."""
    budget, blackbody = BudgetBuilder(), sheet.instrument
    if blackbody.inspection_passed is None:
        budget.block("missing-term", _("The outcome of the external inspection is not given."))
    nominals = [point.nominal for point in sheet.points]
    if len(nominals) != len(NOMINALS) or any(
        abs(given - due) > NOMINAL_LATITUDE + _NOISE for given, due in zip(nominals, NOMINALS, strict=True)
    ):
        message = _("A verification has three rising points, within 0.5 °C of 35.5 °C, 37.0 °C and 41.5 °C.")
        budget.block("wrong-points", message)

    by_key: dict[str, list[Term]] = {}
    for visit in visits:
        for term in visit.budget.terms:
            by_key.setdefault(term.key, []).append(term)
    for key, terms in by_key.items():
        largest = max(terms, key=lambda term: term.contribution)
        budget.add((_pooled(terms) if key.endswith(".repeatability") else largest)._replace(estimate=0.0))
    budget.require_half_width("instrument.stability", _("Stability of the blackbody"), blackbody.stability)
    budget.require_half_width("instrument.uniformity", _("Uniformity of the blackbody"), blackbody.uniformity)
    if visits:
        gap = max(abs(visit.visit.details["radiation"] - visit.visit.reference) for visit in visits)
        origin = _("half the largest difference between the radiation thermometer and the reference")
        budget.add(rectangular("emissivity", _("Emissivity of the cavity"), gap / 2, origin))
    budget.require_resolution(blackbody.resolution, "°C")
    _require_adequate_standards(budget)
    return budget


def _pooled(terms: Sequence[Term]) -> Term:
    """√(mean of sⱼ²/nⱼ)."""
    first = terms[0]
    contribution = math.hypot(*(term.contribution for term in terms)) / math.sqrt(len(terms))
    origin = _("s/√n, pooled over %(n)s points", n=len(terms))
    return first._replace(
        u=contribution / abs(first.sensitivity), dof=sum(t.dof for t in terms), origin=origin
    )


def _require_adequate_standards(budget: BudgetBuilder) -> None:
    contributions = {term.key: term.contribution for term in budget.terms}
    expanded = {role: 2 * contributions.get(f"{role}.calibration", 0.0) for role in ADEQUATE}
    tests = [(role_name(role), expanded[role], limit) for role, limit in ADEQUATE.items()]
    tests.append((_("The three standards together"), math.hypot(*expanded.values()), ADEQUATE_TOGETHER))
    for name, found, limit in tests:
        if found > limit + _NOISE:
            message = _(
                "%(name)s: U is %(found)s °C, and the regulation allows %(limit)s °C.",
                name=name,
                found=round(found, 5),
                limit=limit,
            )
            budget.block("standard-inadequate", message)


def _with_radiation(point: PointResult) -> PointResult:
    radiation = plain(round_like(point.details["radiation"], Decimal(point.reported.expanded)))
    return replace(point, shown={**point.shown, "radiation": radiation})


def _criteria(
    points: Sequence[PointResult], emissivity: float | None, inspected: bool | None = False
) -> dict[str, JsonObject]:
    """Each test with its value as printed, its limit, and whether it was passed (None if it was not made)."""
    criteria: dict[str, JsonObject] = {
        "inspection": {"passed": inspected},
        "emissivity": {"value": None, "limit": plain(LEAST_EMISSIVITY), "passed": None},
        "error": {"value": None, "limit": plain(LARGEST_ERROR), "passed": None},
    }
    if emissivity is not None:
        # Cut, not rounded, so that a failing ε never prints as its limit.
        printed = decimal(emissivity).quantize(Decimal("0.00001"), ROUND_FLOOR, EXACT)
        criteria["emissivity"] |= {"value": plain(printed), "passed": printed >= LEAST_EMISSIVITY}
    if points:
        error = max(abs(Decimal(point.reported.value)) for point in points)
        expanded = max(Decimal(point.reported.expanded) for point in points)
        parts = {"largest_error": plain(error), "expanded": plain(expanded), "value": plain(error + expanded)}
        criteria["error"] |= {**parts, "passed": error + expanded <= LARGEST_ERROR}
    return criteria
