"""The room's monitors in an amendment. They are in no worksheet, so no basis keeps them."""

import json
from collections.abc import Collection, Sequence
from datetime import date

from certificates import content
from certificates.document import gathering
from certificates.models import Amendment
from instruments.sessions.models import Conditions
from instruments.sessions.selectors.points import load_points
from instruments.standards.models import Calibration, Standard
from labcal.lab import audit


def monitors_kept(
    amendment: Amendment, frozen: Sequence[content.Standard], days: Collection[date]
) -> list[content.Standard]:
    """As `frozen` on those of the approved `days` that have the same monitor, and as today on any other."""
    session, monitors = amendment.session, [each for each in frozen if each["monitor"]]
    found: list[content.Standard] = []
    for conditions in gathering.conditions_used(session, load_points(session)):
        if monitor := conditions.monitor:
            same = conditions.date in days and not _changed_since(conditions, amendment.amends.version)
            kept = _frozen_for(monitor, conditions.date, monitors) if same else []
            found += kept or gathering.monitor_on(monitor, conditions.date)
    return gathering.once_each(found)


def _changed_since(conditions: Conditions, event: int) -> bool:
    """Whether it had another day or monitor at that event."""
    then = now = audit.snapshot(conditions)
    events = audit.history(conditions).filter(subject_type=conditions._meta.label_lower, id__gt=event)
    for each in events.exclude(action="created"):
        then = then | {name: before for name, (before, _after) in json.loads(each.changes).items()}
    return any(then[name] != now[name] for name in ("date", "monitor"))


def _frozen_for(monitor: Standard, day: date, frozen: Sequence[content.Standard]) -> list[content.Standard]:
    """Of each function's lines, that of the latest calibration up to the day."""
    functions = set(monitor.functions.values_list("pk", flat=True))
    dates = dict(Calibration.objects.filter(function__in=functions).values_list("pk", "date"))
    latest: dict[int, tuple[date, content.Standard]] = {}
    for line in frozen:
        function, since = line["function_id"], dates.get(line["calibration_id"] or 0, date.min)
        if function in functions and latest.get(function, (date.min,))[0] <= since <= day:
            latest[function] = since, line
    return [line for _since, line in latest.values()]
