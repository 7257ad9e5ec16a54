"""The room's monitor enters no budget, yet the certificate prints its readings and its calibration."""

import math
from collections.abc import Iterator
from datetime import date
from typing import cast

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, warning
from instruments.sessions.crosschecks.standards import Served, unconfirmed
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.models import Conditions
from instruments.sessions.readiness import conditions_url
from instruments.sessions.selectors.points import conditions_of
from instruments.standards import selectors
from instruments.standards.coverage import extent
from instruments.standards.history import doubts
from instruments.standards.models import Calibration, Standard, StandardFunction
from labcal.lab import formats
from labcal.lab.ui.views import Link
from labcal.metrology.standards.table import REACH_CELSIUS

# By a function's unit: what it measures of the room, and how far beyond its points a calibration holds.
MEASURES = {"°C": "temperature", "%RH": "humidity"}
REACH = {"°C": REACH_CELSIUS, "%RH": 10.0}


def watching(evaluation: Evaluation) -> dict[Conditions, list[Served]]:
    """For each day's conditions that name a monitor, those of its functions that measured the room."""
    session = evaluation.session
    used = {loaded.conditions: None for loaded in evaluation.points} or conditions_of(session.run_id).values()
    # A monitor may watch the room of its own first calibration.
    watched = {c: c.monitor for c in used if c.monitor and c.monitor.equipment_id != session.instrument_id}
    prefetch_related_objects(list(watched.values()), "functions__calibrations")
    return {conditions: list(_serving(conditions, monitor)) for conditions, monitor in watched.items()}


@crosscheck
def monitor_in_order(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    for conditions, uses in watching(evaluation).items():
        monitor = cast(Standard, conditions.monitor)
        links = [
            Link(str(monitor), monitor.get_absolute_url()),
            Link(_("Standards, source and room"), conditions_url(session, conditions)),
        ]
        # Until the room is typed, no function has measured anything.
        if not uses and any(conditions.values.get(key) for key in MEASURES.values()):
            yield _uncalibrated(monitor, conditions.date, links)
        for use in uses:
            waiting = doubts.waiting_calibrations(use.function, use.day)
            yield from (unconfirmed(session, each, use.function) for each in waiting)
            if use.calibration:
                yield from _beyond_range(conditions, use.calibration, links)
                yield from _far_out(use.calibration, links)
            elif not waiting:
                yield _uncalibrated(use.function, use.day, links)


def _serving(conditions: Conditions, monitor: Standard) -> Iterator[Served]:
    """As the certificate has it, a retired function counts only if its calibration covered the day."""
    day, functions = conditions.date, monitor.functions.all()
    for function in functions:
        calibration = selectors.calibration_in_force(function, day)
        wanted = len(functions) == 1 or _measured(conditions, function) is not None
        if wanted and (not function.retired or (calibration and calibration.due >= day)):
            yield Served(function, day, calibration)


def _measured(conditions: Conditions, function: StandardFunction) -> str | None:
    value = conditions.values.get(MEASURES[function.unit]) if function.unit in MEASURES else None
    return None if value in (None, "") else value


def _uncalibrated(name: object, day: date, links: list[Link]) -> Concern:
    """No blocker, because the certificate then says so and claims no traceability for it."""
    message = _("%(name)s has no calibration that holds on %(date)s.") % {
        "name": name,
        "date": formats.day(day),
    }
    remedy = _("Enter its calibration, or choose another monitor. Retire a function that is not used.")
    return warning("monitor-not-calibrated", message, remedy, *links)


def _far_out(calibration: Calibration, links: list[Link]) -> Iterator[Concern]:
    """The room is printed as it was typed."""
    function, corrections = calibration.function, [point["correction"] for point in calibration.points]
    largest = max(corrections, key=lambda correction: abs(float(correction)), default=0)
    if abs(float(largest)) > REACH.get(function.unit, math.inf):
        words = _("%(name)s needs a correction of %(value)s %(unit)s, which labcal does not apply.")
        names = {"value": formats.number(largest), "unit": function.unit, "name": function}
        remedy = _("Enter the room's values with it applied, and have the monitor adjusted or replaced.")
        yield warning("monitor-far-out", words % names, remedy, *links)


def _beyond_range(conditions: Conditions, calibration: Calibration, links: list[Link]) -> Iterator[Concern]:
    function, certified = calibration.function, [float(point["at"]) for point in calibration.points]
    if not certified or (value := _measured(conditions, function)) is None:
        return
    if not min(certified) - REACH[function.unit] <= float(value) <= max(certified) + REACH[function.unit]:
        words = _("The room was at %(value)s %(unit)s, but the calibration of %(name)s covers %(extent)s.")
        names = {"value": formats.number(value), "unit": function.unit, "name": function}
        remedy = _("Check the value, or choose the monitor that measured it.")
        yield warning(
            "monitor-outside-range", words % (names | {"extent": extent(calibration)}), remedy, *links
        )
