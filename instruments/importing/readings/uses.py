"""Which of an import's readings still count, and for whom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from instruments.importing.models import LogImport
from instruments.sessions.models import Point, Reading, Session


@dataclass(frozen=True, slots=True)
class Use:
    """A file's column as one series at one visit. `instrument` is None if the run shares the series."""

    source: LogImport
    column: str
    # In the file. Release 1.0.0 did not note it.
    number: int | None
    visit: int
    series: str
    instrument: int | None
    channel: str
    lines: tuple[int, int]
    times: tuple[datetime, datetime] | None


def uses_of(imports: Sequence[LogImport]) -> list[Use]:
    """Those with a reading that was neither excluded nor typed over, at a point that was not removed."""
    uses = [use for done in imports for use in _as_imported(done)]
    if not uses:
        return []
    visits = {use.visit for use in uses}
    points = Point.objects.filter(visit__in=visits, removed=False).exclude(
        session__state=Session.State.CANCELLED
    )
    owners: dict[tuple[int, int | None], tuple[int | None, str]] = {}
    for visit, point, instrument, channel in points.values_list(
        "visit", "pk", "session__instrument", "channel"
    ):
        owners[visit, point], owners[visit, None] = (instrument, channel), (None, "")

    cells: dict[tuple[int, int | None, str, int], tuple[int | None, str, str]] = {}
    readings = Reading.objects.filter(visit__in=visits).order_by("pk")
    for visit, point, series, row, value, excluded, file in readings.values_list(
        "visit", "point", "series", "row", "value", "excluded", "file"
    ):
        # Confirming a reading, or letting it count again, leaves it the file's.
        origin, before, _excluded = cells.get((visit, point, series, row), (None, "", ""))
        cells[visit, point, series, row] = file or (origin if value == before else None), value, excluded
    counting = {
        (origin, visit, series, *owners[visit, point])
        for (visit, point, series, _row), (origin, _value, excluded) in cells.items()
        if not excluded and (visit, point) in owners
    }
    # A series is imported again only when none of its readings count, so the later import replaces.
    latest = {
        (use.source.log_file.file_id, use.visit, use.series, use.instrument, use.channel): use
        for use in sorted(uses, key=lambda use: use.source.pk)
    }
    return [use for key, use in latest.items() if key in counting]


def _as_imported(done: LogImport) -> Iterator[Use]:
    for window in done.windows:
        ends = sorted(datetime.fromisoformat(window[end]) for end in ("from", "to") if window[end])
        for entry in done.mapping:
            # Release 1.0.0 did not note which columns a window served.
            if entry["column"] in window.get("columns", [entry["column"]]):
                yield Use(
                    done,
                    entry["name"],
                    entry.get("number"),
                    window["visit"],
                    entry["series"],
                    entry["instrument"],
                    entry["channel"],
                    (min(window["lines"]), max(window["lines"])),
                    (ends[0], ends[-1]) if ends else None,
                )
