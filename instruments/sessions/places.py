"""A session's points with everything around them, loaded in a fixed number of queries."""

from collections import ChainMap, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from instruments.sessions.declaration import Procedure, Series
from instruments.sessions.models import Conditions, Point, Reading, Session, StandardUse, Visit
from instruments.standards.models import StandardFunction
from labcal.lab.parsing.units import convert


class Cell(NamedTuple):
    """A cell's latest reading."""

    uid: str
    value: str
    excluded: str
    previous: str


Column = dict[int, Cell]


@dataclass
class Place:
    """One point: `functions` are its standards by role, and `columns` its cells by series and row."""

    procedure: Procedure
    session: Session
    point: Point
    visit: Visit
    conditions: Conditions
    functions: Mapping[str, StandardFunction]
    columns: Mapping[str, Column]

    @cached_property
    def nominal(self) -> str:
        """In the session's unit."""
        if self.visit.unit == self.session.unit:
            return self.visit.nominal
        return f"{self.nominal_in(self.session.unit).normalize():f}"

    @property
    def nominal_unit(self) -> str:
        own = self.procedure.nominal_unit(self.values)
        return self.session.unit if own is None else own

    def nominal_in(self, unit: str) -> Decimal:
        return convert(Decimal(self.visit.nominal), self.visit.unit, unit)

    @cached_property
    def values(self) -> Mapping[str, Any]:
        """The fields of the point, its conditions and the set-up, together."""
        return ChainMap(self.visit.values, self.conditions.values, self.session.setup)

    @cached_property
    def series(self) -> Sequence[Series]:
        return self.procedure.series(self)

    @property
    def title(self) -> str:
        return self.procedure.title(self)

    @property
    def part(self) -> str:
        """The channel and phase, in words."""
        channel = _("Channel %(name)s") % {"name": self.point.channel} if self.point.channel else ""
        return " · ".join(filter(None, [channel, str(self.point.get_phase_display())]))

    @property
    def full_title(self) -> str:
        return f"{self.title} · {self.part}" if self.part else self.title

    def series_named(self, key: str) -> Series | None:
        return next((each for each in self.series if each.key == key), None)

    def column(self, series: str) -> Column:
        return self.columns.get(series, {})

    def numbers(self, series: str) -> list[str]:
        """The readings that count, in the order of their rows."""
        return [
            cell.value
            for _row, cell in sorted(self.column(series).items())
            if cell.value and not cell.excluded
        ]

    @property
    def has_readings(self) -> bool:
        return any(cell.value for column in self.columns.values() for cell in column.values())


def places_of(session: Session) -> list[Place]:
    """In the order of the worksheet's points: by visit, then by channel."""
    return places_in([session])


def places_in(
    sessions: Sequence[Session], visits: Collection[int] | None = None, *, removed: bool = False
) -> list[Place]:
    """The points of sessions of one run, or only those at some visits. `removed` adds those taken out."""
    by_id = {session.pk: session for session in sessions}
    run, procedure = sessions[0].run_id, sessions[0].procedure
    wanted = Visit.objects.filter(run=run, **({} if visits is None else {"pk__in": visits}))
    found = {visit.pk: visit for visit in wanted}
    conditions = conditions_of(run)
    functions = functions_of(run)
    columns = _columns(found, by_id)
    places = []
    for point in Point.objects.filter(session__in=by_id, visit__in=list(found), removed__in={False, removed}):
        session, visit = by_id[point.session_id], found[point.visit_id]
        point.session, point.visit = session, visit
        cells = columns[visit.pk, None] | columns[visit.pk, point.pk]
        key = visit.conditions_id
        places.append(Place(procedure, session, point, visit, conditions[key], functions[key], cells))
    return sorted(places, key=_order)


def conditions_of(run: int) -> dict[int, Conditions]:
    return {row.pk: row for row in Conditions.objects.filter(run=run).order_by("pk")}


def functions_of(run: int) -> defaultdict[int, dict[str, StandardFunction]]:
    """By conditions, then by role."""
    functions: defaultdict[int, dict[str, StandardFunction]] = defaultdict(dict)
    for use in StandardUse.objects.filter(conditions__run=run).select_related(
        "function__standard__equipment"
    ):
        if use.function:
            functions[use.conditions_id][use.role] = use.function
    return functions


def _columns(
    visits: Collection[int], sessions: Collection[int]
) -> defaultdict[tuple[int, int | None], dict[str, Column]]:
    readings = Reading.objects.filter(
        Q(point=None) | Q(point__session__in=list(sessions)), visit__in=list(visits)
    )
    columns: defaultdict[tuple[int, int | None], dict[str, Column]] = defaultdict(dict)
    rows = readings.order_by("pk").values_list("visit", "point", "series", "row", *Cell._fields)
    for visit, point, series, row, *cell in rows:
        columns[visit, point].setdefault(series, {})[row] = Cell(*cell)
    return columns


def _order(place: Place) -> tuple[int, int, int]:
    channels, channel = place.session.channels, place.point.channel
    return place.visit.position, place.session.pk, channels.index(channel) if channel in channels else 0
