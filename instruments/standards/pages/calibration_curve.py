"""One calibration's results: its table, the curve that budgets would use, and how far it has moved."""

from typing import Any

from django.utils.translation import gettext as _

from instruments.standards.blocks import calibration_block
from instruments.standards.curves import Described
from instruments.standards.history import displacing
from instruments.standards.history.behaviour import group_name, movements, places
from instruments.standards.models import Calibration
from instruments.standards.parsing.certificates import as_errors
from labcal.lab.ui.charts import Chart
from labcal.lab.ui.templating import Context
from labcal.metrology.standards.review import check_calibration, curve_preview

MAX_CHARTS = 8


def calibration_context(calibration: Calibration) -> Context:
    moved = movements(calibration)
    context = {"calibration": calibration, "unit": calibration.function.unit, "moved": moved}
    context["exceeded"] = any(each.exceeded for each in moved)
    context["displacing"] = displacing.notice(calibration)
    context["places"] = places(calibration)
    if calibration.curve:
        return context | {"described": Described(calibration.curve)}
    parsed, unit = check_calibration(calibration_block(calibration)), calibration.function.unit
    charts = []
    residuals: dict[tuple[float, str | None, float | None], float] = {}
    for line in curve_preview(parsed):
        residuals |= {(at, line.sensor, line.range): residual for at, residual in line.residuals}
        points = [
            point for point in parsed.points if (point.sensor, point.range) == (line.sensor, line.range)
        ]
        if len(points) < 2:
            continue
        along = f"{_('Indication (%(unit)s)') % {'unit': unit}} {group_name(line.sensor, line.range, unit)}"
        curve = Chart(
            _("The corrections and their curve"), along, _("Correction (%(unit)s)") % {"unit": unit}
        )
        curve.add("line", *zip(*line.curve, strict=True))
        curve.add(
            "points", [p.at for p in points], [p.correction for p in points], u=[p.expanded for p in points]
        )
        charts.append(curve)
        if parsed.fit_degree is not None:
            rest = Chart(
                _("Residuals of the fit"), along, _("Residual (%(unit)s)") % {"unit": unit}, height=170
            )
            charts.append(rest.add("points", *zip(*line.residuals, strict=True), colour=1))
    rows = zip(_with_errors(calibration.points), parsed.points, strict=True)
    return context | {
        "rows": [
            (typed, group_name(p.sensor, p.range, unit), residuals[p.at, p.sensor, p.range])
            for typed, p in rows
        ],
        "as_found": _with_errors(calibration.as_found),
        "grouped": any(point.sensor or point.range for point in parsed.points),
        "fitted": parsed.fit_degree is not None,
        "charts": charts[:MAX_CHARTS],
    }


def _with_errors(points: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [point | turned for point, turned in zip(points, as_errors(points), strict=True)]
