"""Columns, tables and charts that the procedures' modules build their results from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from certificates.document.acceptance import acceptance_limits
from certificates.document.layout import Column, Figure, Role, Table, joined, plain
from certificates.document.naming import group_title
from certificates.document.subject import Point, Subject
from labcal.lab.ui.charts import COLOURS, Chart
from labcal.metrology.quantities import TEMPERATURE, quantity_of
from labcal.metrology.reporting.rows import agreeing

CHART_WIDTH, CHART_HEIGHT = 640, 250
ACCEPTANCE = (Role.LOWER_ACCEPTANCE, Role.UPPER_ACCEPTANCE)


@dataclass(frozen=True, slots=True)
class Group:
    """The points of one channel in one phase."""

    channel: str
    phase: str
    points: list[Point]

    @property
    def title(self) -> str:
        return group_title(self.channel, self.phase)


def groups_of(points: Iterable[Point]) -> list[Group]:
    """Channels in the order of their first appearance, each with its phases together."""
    channels: dict[str, dict[str, list[Point]]] = {}
    for point in points:
        channels.setdefault(point.get("channel") or "", {}).setdefault(point.get("phase") or "", []).append(
            point
        )
    return [Group(channel, *each) for channel, phases in channels.items() for each in phases.items()]


def table_of(
    subject: Subject, group: Group, columns: Sequence[Column], *, title: str = "", keys: int = 1
) -> Table:
    """A row for each of the group's points, with those outside the scope marked."""
    flags = [subject.unaccredited(point) for point in group.points]
    # A document that may not claim the accreditation does not speak of the laboratory's scope either.
    note = _("* Outside the laboratory's accredited scope.") if subject.accredited else _("* Not accredited.")
    heading = joined((title, group.title), " · ")
    printed = [column for column in columns if column.role not in ACCEPTANCE]
    implied = [column for column in columns if column.role in ACCEPTANCE]
    return Table(heading, printed, [note] * any(flags), flags, keys, group.channel, group.phase, implied)


def shown_column(
    points: Sequence[Point], key: str, role: Role, heading: str, unit: str, *, sensor: str | None = None
) -> Column:
    """A figure such as `reference`, in a row that adds up to its result. `sensor` is a bare one's type."""
    rows = [
        agreeing(p["shown"], p["reported"]["value"], p.get("quantity", ""), sensor=sensor, unit=p["unit"])
        for p in points
    ]
    return Column(role, heading, [row.get(key) for row in rows], unit)


def nominal_column(points: Sequence[Point], unit: str) -> Column:
    heading = _("Nominal temperature") if quantity_of(unit) == TEMPERATURE else _("Nominal")
    return Column(Role.NOMINAL, heading, [plain(point["nominal"]) for point in points], unit)


def value_column(points: Sequence[Point], role: Role, heading: str, symbol: str = "") -> Column:
    return Column(role, heading, [point["reported"]["value"] for point in points], points[0]["unit"], symbol)


def uncertainty_columns(points: Sequence[Point]) -> list[Column]:
    """U, k and the coverage probability."""
    expanded = [point["reported"]["expanded"] for point in points]
    percents = [plain(100 * point["coverage_probability"]) for point in points]
    return [
        Column(Role.EXPANDED, _("Expanded uncertainty"), expanded, points[0]["unit"], "U"),
        Column(Role.COVERAGE, _("Coverage factor"), [f"{point['k']:.2f}" for point in points], symbol="k"),
        Column(Role.PROBABILITY, _("Coverage probability"), percents, "%", "p"),
    ]


def correction_columns(points: Sequence[Point], unit: str, ideal: str, *before: Column) -> list[Column]:
    """Of an instrument with a display. `ideal` is the heading of what it should show."""
    return [
        nominal_column(points, unit),
        *before,
        shown_column(points, "reference", Role.REFERENCE, ideal, unit),
        shown_column(points, "indication", Role.INDICATION, _("Indication"), unit),
        value_column(points, Role.CORRECTION, _("Correction")),
        *uncertainty_columns(points),
        *conformity_columns(points, unit),
    ]


def conformity_columns(points: Sequence[Point], unit: str) -> list[Column]:
    """The error if the table has only its opposite, the limits on it, and the verdict, where there is one."""
    if not any(point.get("verdict") for point in points):
        return []
    columns = []
    if points[0]["quantity"] == "correction":
        errors = [f"{0 - Decimal(point['reported']['value']):f}" for point in points]
        columns.append(Column(Role.ERROR, _("Error"), errors, unit))
    limits = [limits_of(point) for point in points]
    places = max(len(limit.partition(".")[2]) for pair in limits if pair for limit in pair)
    lower, upper = ([pair and f"{Decimal(pair[side]):.{places}f}" for pair in limits] for side in (0, 1))
    if all(Decimal(pair[0]) == -Decimal(pair[1]) for pair in limits if pair):
        columns.append(Column(Role.TOLERANCE, _("Tolerance"), upper, unit))
    else:
        columns.append(Column(Role.LOWER_LIMIT, _("Lower limit of error"), lower, unit))
        columns.append(Column(Role.UPPER_LIMIT, _("Upper limit of error"), upper, unit))
    accepted = [acceptance_limits(point) if point.get("verdict") else None for point in points]
    for side, heading in enumerate((_("Lower acceptance limit"), _("Upper acceptance limit"))):
        values = [f"{pair[side]:f}" if pair else None for pair in accepted]
        columns.append(Column(ACCEPTANCE[side], heading, values, unit))
    return [*columns, Column(Role.VERDICT, _("Conformity"), [point.get("verdict") for point in points])]


def limits_of(point: Point) -> tuple[str, str] | None:
    """With every digit that the verdict used, so that a customer who redoes it agrees."""
    if not point.get("verdict"):
        return None
    limits = point["conformity"]
    return limits["lower"], limits["upper"]


def figures_of(
    groups: Sequence[Group], *, quantity: str, unit: str, reported: str = "reported"
) -> list[Figure]:
    """Each point's value and U, from its key `reported`, against its nominal; and the limits."""
    return [
        _figure(groups[start : start + len(COLOURS)], quantity, unit, reported)
        for start in range(0, len(groups), len(COLOURS))
    ]


def _figure(groups: Sequence[Group], quantity: str, unit: str, reported: str) -> Figure:
    across = quantity_of(unit)
    caption = (
        _("%(quantity)s at each temperature. The bars show the expanded uncertainty.")
        if across == TEMPERATURE
        else _("%(quantity)s at each point. The bars show the expanded uncertainty.")
    )
    labels = (across.axis(unit), f"{quantity} ({unit})")
    chart = Chart(caption % {"quantity": quantity}, *labels, width=CHART_WIDTH, height=CHART_HEIGHT)
    turned = any(point["quantity"] == "correction" for group in groups for point in group.points)
    limit_label = _("Tolerance, as a correction") if turned else _("Tolerance")
    drawn = []
    for colour, group in enumerate(groups):
        points = sorted(group.points, key=lambda point: float(point["nominal"]))
        values, widths = ([float(p[reported][key]) for p in points] for key in ("value", "expanded"))
        nominals = [float(point["nominal"]) for point in points]
        chart.add("points", nominals, values, u=widths, label=group.title, colour=colour)
        for line in _limit_lines(points):
            if line not in drawn:
                drawn.append(line)
                chart.add("limit", *line, label=limit_label)
    return Figure(chart)


def _limit_lines(points: Sequence[Point]) -> list[tuple[list[float], list[float]]]:
    """Limits are on the error, so for a correction they change sign."""
    judged = [(point, limits) for point in points if (limits := limits_of(point))]
    if len(judged) == 1:
        # A line needs two ends.
        judged = [
            ({**point, "nominal": float(point["nominal"]) + side}, limits)
            for point, limits in judged
            for side in (-1, 1)
        ]
    nominals = [float(point["nominal"]) for point, _limits in judged]
    return [
        (
            nominals,
            [float(limits[side]) * (-1 if p["quantity"] == "correction" else 1) for p, limits in judged],
        )
        for side in (0, 1)
    ]
