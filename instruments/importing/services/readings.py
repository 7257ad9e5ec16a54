from dataclasses import replace
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.importing.models import LogFile, LogImport, ParsedLog
from instruments.importing.readings.notices import Notices
from instruments.importing.readings.slots import Mapped, layout_of, slots_of
from instruments.importing.readings.timeline import Timeline
from instruments.importing.readings.windows import Window, readings, served, taken_rows
from instruments.sessions.services.guards import require_draft, require_unlocked
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import TypedReading, record_readings
from labcal.lab import audit
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse, service


@service
def import_readings(
    *,
    actor: User,
    log_file: LogFile,
    timeline: Timeline,
    mapping: list[Mapped],
    windows: list[Window],
    count: int,
) -> int:
    """Record up to `count` readings of each mapped column in each window, or none. Gives their number."""
    session = log_file.session
    require_draft(actor, session)
    _check(mapping, windows)
    new = [{"nominal": window.nominal} for window in windows if window.visit is None]
    added = iter(add_visits(actor=actor, session=session, points=new) if new else ())
    windows = [window if window.visit else replace(window, visit=next(added).pk) for window in windows]
    slots = {slot.key: slot for slot in slots_of(session)}
    if any(each.slot.key not in slots for each in mapping):
        raise Conflict(_("The run has changed meanwhile. Check the preview again."))
    mapping = [replace(each, slot=slots[each.slot.key]) for each in mapping]

    entries: list[TypedReading] = []
    kept: list[dict[str, Any]] = []
    notices = Notices(log_file, timeline)
    for window in windows:
        if not (filled := served(mapping, window.visit)):
            continue
        rows = taken_rows(timeline, window, filled, count)
        notices.check(window.visit, filled, rows)
        for each in filled:
            loaded = each.slot.points[window.visit or 0]
            if each.slot.series.shared:
                require_unlocked([loaded.visit])
            entries += [
                TypedReading(
                    point=loaded.point.pk,
                    series=each.slot.series.key,
                    value=f"{value:f}",
                    observed_at=timeline.moment(row),
                )
                for row, value in zip(rows, readings(each, window.visit, rows), strict=True)
            ]
        first, last = (moment and moment.isoformat() for moment in map(timeline.moment, rows[[0, -1]]))
        lines, columns = timeline.log.lines[rows].tolist(), [each.index for each in filled]
        kept.append({"visit": window.visit, "from": first, "to": last, "lines": lines, "columns": columns})
    if not entries:
        refuse(_("These points have their readings already."))
    record_readings(actor=actor, session=session, entries=entries, file=log_file.file)
    fingerprint = ParsedLog.objects.filter(log_file=log_file).values_list("fingerprint", flat=True).first()
    done = LogImport(
        log_file=log_file,
        layout=layout_of(timeline.log),
        fingerprint=fingerprint or "",
        mapping=[each.remembered() for each in mapping],
        windows=kept,
        doubts=notices.doubts,
        notes=notices.notes,
    )
    audit.save(actor, done, gettext_noop("imported"))
    return len(entries)


def _check(mapping: list[Mapped], windows: list[Window]) -> None:
    if not mapping:
        refuse(_("Choose a column for at least one series."))
    if len({each.index for each in mapping}) < len(mapping):
        refuse(_("This column is used already."))
    if not windows:
        refuse(_("Choose a point for at least one window."))
    visits = [window.visit for window in windows if window.visit]
    if len(set(visits)) < len(visits):
        refuse(_("Two windows are for the same point. To measure a temperature twice, add a new point."))
    spans = sorted((w.start, w.end) for w in windows if w.start is not None and w.end is not None)
    if any(later[0] <= earlier[1] for earlier, later in pairwise(spans)):
        refuse(_("Two windows overlap. A row of the file can serve only one point."))
