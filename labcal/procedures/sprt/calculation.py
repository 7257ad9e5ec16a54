"""`sprt-fixed-point`: a standard platinum resistance thermometer, in the cells of an ITS-90 sub-range.

W = R(cell) / R(0.01 °C), and W − Wr = the sub-range's deviation function of W.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from labcal.metrology.budgets.context import PointContext, by_channel_and_phase, contexts_of
from labcal.metrology.checks.plausibility import check_conditions, check_units_of_terms
from labcal.metrology.curves import sprt as curves
from labcal.metrology.curves.propagation import propagated, sensitivities
from labcal.metrology.curves.solving import NotACurve
from labcal.metrology.curves.stating import by_letter, claimed, stated_curve, with_groups
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, cells_of, subranges_of
from labcal.metrology.curves.uncertainty_rows import uncertainty_rows
from labcal.metrology.findings import Findings, blocker, warning
from labcal.metrology.phrases import phrase as _
from labcal.metrology.reporting.point import Measurand, report
from labcal.metrology.reporting.scope import ranges_for_curve
from labcal.metrology.result import PointResult, Result, Visit
from labcal.metrology.sensors.base import Array
from labcal.metrology.sensors.its90 import TPW, WR_WITH_MARGIN
from labcal.metrology.worksheet.data import JsonObject
from labcal.procedures.sprt.cell import WATER_SLOPE, CellSetting, InCell, SprtSheet, measure
from labcal.procedures.sprt.checks import consistency

Sheet = SprtSheet
# ITS-90, section 3.3: W(Hg) at most, W(Ga) and W(Ag) at least.
PURITY = {"Hg": 0.844235, "Ga": 1.11807, "Ag": 4.2844}
# The propagated uncertainty is stated at this many steps between neighbouring fixed points.
STEPS = 16
_NO_CURVE = dict.fromkeys(("coefficients", "r_tpw", "r_tpw_spread", "purity", "water", "propagated", "curve"))


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    """Every point is reported whatever `only` is, since the coefficients need them all."""
    findings, points, visits, groups = Findings(), [], [], []
    subranges = subranges_of(sheet.instrument.subrange)
    for run in by_channel_and_phase(contexts_of(sheet)) or [[]]:
        cells: list[InCell] = []
        reported: dict[str, PointResult] = {}
        for context in run:
            cells.append(measure(context, cells[-1].r_tpw if cells else None))
            visit, point = _report(findings, context, cells[-1])
            visits.append(visit)
            if point:
                points.append(point)
                reported[context.point.fixed_point] = point
        details = _NO_CURVE | _water(findings, run, cells)
        if run and sheet.rules.checks_plausibility:
            for finding in consistency(visits[-len(run) :], details["r_tpw_spread"]):
                findings.add(finding)
        if sorted(context.point.fixed_point for context in run) != sorted(cells_of(subranges)):
            message = _(
                "This sub-range needs one point in each of: %(cells)s.", cells=", ".join(cells_of(subranges))
            )
            findings.add(blocker("wrong-points", message))
        elif len(reported) == len(run):
            details |= _interpolation(findings, run, reported, details["water"])
        groups.append((run[0].channel if run else None, run[0].phase if run else None, details))
    visits.sort(key=lambda visit: visit.point)
    return Result(tuple(points), findings.gathered(), tuple(visits), with_groups(groups))


def _report(findings: Findings, context: CellSetting, cell: InCell) -> tuple[Visit, PointResult | None]:
    name, label = context.point.fixed_point, _label(context, context.point.fixed_point)
    nominal = CELL_TEMPERATURES[name]
    w = cell.resistance / cell.r_tpw if cell.resistance and cell.r_tpw else None
    details = {"fixed_point": name, "temperature": cell.t, "resistance": cell.resistance, "r_tpw": cell.r_tpw}
    visit = context.visit(nominal, "°C", cell.budget, reference=cell.t, value=w, details=details)
    if context.rules.checks_plausibility:
        check_conditions(cell.budget, context, nominal)
        check_units_of_terms(cell.budget, context, "°C")
    findings.add_at(context.index, label, cell.budget.findings)
    if w is None or cell.t is None:
        return visit, None
    found = Measurand(
        nominal=nominal,
        value=w,
        unit="°C",
        quantity="ratio",
        celsius=nominal,
        decimals=8,
        extra_to_value=WR_WITH_MARGIN.slope(cell.t),
        also_shown={"temperature": (cell.t, 1.0)},
        details=details,
    )
    outcome = report(context, cell.budget, found)
    findings.add_at(context.index, label, outcome.findings)
    return visit, outcome.point


def _water(findings: Findings, run: Sequence[CellSetting], cells: Sequence[InCell]) -> JsonObject:
    """The last R(TPW) with its own budget, and the spread of all of them in °C."""
    if not cells or (r_tpw := cells[-1].r_tpw) is None:
        return {}
    last, known = run[-1], [cell.r_tpw for cell in cells if cell.r_tpw]
    # A point's own extra terms belong to its cell; the worksheet's belong to the water point too.
    context = PointContext(last.sheet, last.point.model_copy(update={"extra_terms": ()}), last.index, b"")
    found = Measurand(
        nominal=TPW, value=r_tpw, unit="°C", quantity="signal", celsius=TPW, decimals=7, extra_to_value=0
    )
    point, notes = report(context, cells[-1].water, found)
    findings.add_at(last.index, _label(last, "TPW"), (f for f in notes if f not in cells[-1].budget.findings))
    return {"r_tpw": r_tpw, "r_tpw_spread": (max(known) - min(known)) / r_tpw / WATER_SLOPE, "water": point}


def _interpolation(
    findings: Findings,
    run: Sequence[CellSetting],
    points: Mapping[str, PointResult],
    water: PointResult | None,
) -> JsonObject:
    subranges, details = subranges_of(run[0].sheet.instrument.subrange), {}
    t = {name: point.details["temperature"] for name, point in points.items()}
    try:
        deviations = [
            curves.Deviation.through(
                subrange,
                np.array([points[name].value for name in subrange.cells]).clip(min=1e-9),
                WR_WITH_MARGIN.signal([t[name] for name in subrange.cells]),
            )
            for subrange in subranges
        ]
        sprt = curves.Sprt(water.value if water else 1.0, deviations)
        details["coefficients"] = by_letter(sprt.coefficients, subranges)
        details["purity"] = _purity(sprt)
        if water:
            details |= _uncertainty(run, sprt, t, {**points, "TPW": water})
    except (NotACurve, np.linalg.LinAlgError):
        message = _("These resistances are not those of a platinum thermometer in these cells.")
        findings.add(
            blocker("outside-sensor-range", message, _("Check that each point has its own cell's readings."))
        )
    else:
        if not details["purity"]["met"]:
            message = _("The thermometer does not meet the purity criteria of ITS-90.")
            findings.add(warning("purity-not-met", message, _("The certificate will say so.")))
    return details


def _purity(sprt: curves.Sprt) -> JsonObject:
    """Hg or Ga will do, and use up to silver needs Ag too. W is the curve's, at the scale's value."""
    criteria = {}
    for name, limit in PURITY.items():
        if sprt.covers(CELL_TEMPERATURES[name]):
            w = sprt.signal(CELL_TEMPERATURES[name]) / sprt.r_tpw
            criteria[name] = {"w": w, "limit": limit, "met": w <= limit if name == "Hg" else w >= limit}
    either = any(criteria[name]["met"] for name in ("Hg", "Ga") if name in criteria)
    return {"met": either and ("Ag" not in criteria or criteria["Ag"]["met"]), "criteria": criteria}


def _uncertainty(
    run: Sequence[CellSetting],
    sprt: curves.Sprt,
    cells: Mapping[str, float],
    points: Mapping[str, PointResult],
) -> JsonObject:
    instrument = run[0].sheet.instrument
    knots = sorted({sprt.t_min, sprt.t_max, *(p.nominal for p in points.values() if sprt.covers(p.nominal))})
    between = [np.linspace(low, high, STEPS + 1 if high - low > 1 else 2) for low, high in pairwise(knots)]
    t = np.unique(np.concatenate(between).round(6))
    sensitivity = sensitivities(sprt, cells, t)
    u = propagated(sensitivity, {name: point.u for name, point in points.items()})
    expanded = propagated(sensitivity, {name: point.expanded for name, point in points.items()})
    stated = propagated(sensitivity, {name: claimed(point) for name, point in points.items()})
    rows = list(zip(t.tolist(), u.tolist(), expanded.tolist(), stated.tolist(), strict=True))
    uncertainty, cmc = (
        [{"at": at, "expanded": float(f"{c:.5g}"), "k": round(b / a, 2)} for at, a, b, c in rows],
        None,
    )
    if run[0].rules.propagates_curves:
        cmc = ranges_for_curve([context.scope for context in run], None, "°C", (sprt.t_min, sprt.t_max))
    if cmc:
        uncertainty = _floored(uncertainty, cmc)
    curve = stated_curve(
        kind="its90",
        **{"from": sprt.t_min, "to": sprt.t_max},
        r_tpw=sprt.r_tpw,
        subrange=list(instrument.subrange) if isinstance(instrument.subrange, tuple) else instrument.subrange,
        coefficients=sprt.coefficients,
        uncertainty=uncertainty,
        cmc=cmc,
        current_ma=0.0 if instrument.second_current_ma else instrument.current_ma,
    )
    return {"propagated": [{"at": at, "u": a, "expanded": b} for at, a, b, _c in rows], "curve": curve}


def _floored(rows: Sequence[Mapping[str, float]], cmc: Sequence[Mapping[str, Any]]) -> list[dict[str, float]]:
    """Between two cells the propagated U can dip below the CMC that each of them meets."""
    at = [row["at"] for row in rows]

    def along(key: str, t: Array) -> Array:
        return np.asarray(np.interp(t, at, [row[key] for row in rows]))

    return uncertainty_rows(
        partial(along, "expanded"), lambda t: along("k", t).round(2), span=(at[0], at[-1]), knots=at, cmc=cmc
    )


def _label(context: CellSetting, name: str) -> str:
    return f"{name} ({context.channel})" if context.channel else name
