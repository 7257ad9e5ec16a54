"""What a standard's page shows of one function: its calibrations, drift, forecast and checks."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from instruments.standards import selectors, states
from instruments.standards.history.behaviour import Behaviour, Sighting, Spot, movements, places
from instruments.standards.models import Calibration, Check, StandardFunction
from labcal.lab import clock, formats
from labcal.lab.ui.charts import COLOURS, Chart
from labcal.lab.ui.templating import Context
from labcal.metrology.standards.trend import Forecast

# The last colour is kept for the checks.
LINES_A_CHART = len(COLOURS) - 1
MAX_CHARTS = 8
# Each flag re-reads the history before it, so only the latest calibrations get one in the list.
FLAGGED = 15
WIDTH = 540
LOOK_AHEAD = timedelta(days=730)


def function_context(function: StandardFunction) -> Context:
    today = clock.today()
    in_force = selectors.calibration_in_force(function, today)
    checks = list(function.checks.all())
    context = {
        "function": function,
        "specification": _specification(function),
        "calibrations": [
            (each, states.entry_state(each), index < FLAGGED and _moved(each))
            for index, each in enumerate(list(function.calibrations.all())[::-1])
        ],
        "checks": [(each, states.check_state(each)) for each in checks[::-1]],
        "control_chart": _control_chart(function, [each for each in checks if each.counts]),
        "next_check": selectors.next_check(function, today),
        "in_force": in_force,
    }
    if in_force is None:
        return context
    behaviour = Behaviour(function, today)
    forecasts = [(spot, found) for spot in behaviour.spots if (found := behaviour.forecast(spot))]
    # The point that leaves the limit first, or else the one that moves fastest.
    first = min(
        forecasts, key=lambda row: (row[1].band_leaves_on or date.max, -abs(row[1].per_year)), default=None
    )
    return context | {
        "unit": behaviour.unit,
        "places": places(in_force),
        "drifts": [(spot, behaviour.standing(spot)) for spot in behaviour.spots],
        "history_charts": _history_charts(behaviour),
        "forecasts": forecasts,
        "first": first,
        "forecast_chart": first and _forecast_chart(behaviour, *first),
    }


def _moved(calibration: Calibration) -> bool:
    return not calibration.voided_at and any(each.exceeded for each in movements(calibration))


def _specification(function: StandardFunction) -> str:
    if not function.drift_ranges:
        return (
            f"{formats.number(function.drift_specification)} {function.unit}"
            if function.drift_specification
            else ""
        )
    line = _("%(range)s %(unit)s: %(ppm_of_reading)s ppm of reading + %(ppm_of_range)s ppm of range")
    return "\n".join(
        line % ({key: formats.number(value) for key, value in row.items()} | {"unit": function.unit})
        for row in function.drift_ranges
    )


def _add(chart: Chart, kind: str, seen: Sequence[Sighting], **options: Any) -> None:
    days, corrections = [each.on for each in seen], [each.correction for each in seen]
    chart.add(kind, days, corrections, u=[each.expanded for each in seen], **options)


def _history_charts(behaviour: Behaviour) -> list[Chart]:
    charts: list[Chart] = []
    axis = _("Correction (%(unit)s)") % {"unit": behaviour.unit}
    for group, spots in groupby(behaviour.spots, lambda spot: spot.group):
        for index, spot in enumerate(spots):
            if index % LINES_A_CHART == 0:
                if len(charts) == MAX_CHARTS:
                    break
                charts.append(Chart(_("Corrections against time"), group, axis, width=WIDTH))
            _add(
                charts[-1],
                "joined",
                list(behaviour.sightings(spot)),
                label=str(spot),
                colour=index % LINES_A_CHART,
            )
    if charts:
        _add(charts[0], "points", list(behaviour.checked()), label=_("Checks"), colour=LINES_A_CHART)
    return charts


def _forecast_chart(behaviour: Behaviour, spot: Spot, forecast: Forecast) -> Chart:
    seen = behaviour.since_adjustment(spot)
    start, end = seen[0].on, max(seen[-1].on + LOOK_AHEAD, behaviour.day)
    days = [start + (end - start) * step / 40 for step in range(41)]
    bands = [forecast.band(day) for day in days]
    values = [band.value for band in bands]
    axis = _("Correction (%(unit)s)") % {"unit": behaviour.unit}
    chart = Chart(_("Trend of the correction"), f"{spot.group} {spot}".strip(), axis, width=WIDTH)
    chart.add(
        "band", days, values, u=[band.high - band.value for band in bands], label=_("95 % prediction band")
    )
    chart.add("line", days, values, label=_("Trend"))
    _add(chart, "points", seen, label=_("Calibrations"), colour=1)
    for sign in (1, -1) if behaviour.function.correction_limit else ():
        chart.add(
            "limit", [start, end], [sign * float(behaviour.function.correction_limit)] * 2, label=_("Limit")
        )
    return chart


def _control_chart(function: StandardFunction, checks: Sequence[Check]) -> Chart:
    chart = Chart(
        _("Control chart of the checks"), "", _("Deviation (%(unit)s)") % {"unit": function.unit}, width=WIDTH
    )
    chart.add("joined", [c.date for c in checks], [float(c.deviation) for c in checks], label=_("Checks"))
    if failed := [check for check in checks if check.failed]:
        chart.add(
            "points",
            [c.date for c in failed],
            [float(c.deviation) for c in failed],
            label=_("Failed"),
            colour=4,
        )
    # Each check's own limit, drawn a little to either side so that a single one shows.
    steps = [(c.date + timedelta(days=side), float(c.limit)) for c in checks if c.limit for side in (-3, 3)]
    for sign in (1, -1):
        chart.add(
            "limit", [day for day, _limit in steps], [sign * limit for _day, limit in steps], label=_("Limit")
        )
    return chart
