"""An electrical temperature calibrator: a table for each function."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.layout import (
    Block,
    Column,
    Fact,
    Paragraph,
    Report,
    Role,
    Table,
    amount,
    joined,
    plain,
)
from certificates.document.subject import Point, Subject
from instruments.sessions.procedures.calibrator import WIRES
from instruments.sessions.procedures.common import sensor_words

# What the points of one table have in common.
FUNCTION = ("function", "sensor", "wires", "junction", "compensated")


def report(subject: Subject) -> Report:
    functions = {point["function"] for point in subject.points}
    method = {
        "source": _("Each output was set to a temperature, and its signal was measured with a multimeter."),
        "measure": _("Each input was given the signal of a temperature by a calibrated simulator."),
    }
    meanings = {
        "source": _(
            "The error of an output is the measured minus the standard signal, divided by the reference "
            "table's slope at the setting."
        ),
        "measure": _("The error of an input is the indication minus the simulated temperature."),
    }
    return Report(
        item=[Fact(_("Channel"), ", ".join(subject.facts["session"]["channels"]))],
        method=[Paragraph(words) for function, words in method.items() if function in functions],
        results=[
            statements.scale(),
            *(Paragraph(words) for function, words in meanings.items() if function in functions),
            *([Paragraph(statements.rounding())] if "measure" in functions else []),
            *_tables(subject),
            *statements.of_uncertainty(subject),
            *statements.conformity(subject, "°C"),
        ],
    )


def _tables(subject: Subject) -> Iterator[Block]:
    for group in results.groups_of(subject.points):
        by_function: dict[tuple[object, ...], list[Point]] = {}
        for point in group.points:
            by_function.setdefault(tuple(point[key] for key in FUNCTION), []).append(point)
        for points in by_function.values():
            yield _table(subject, replace(group, points=points))


def _table(subject: Subject, group: results.Group) -> Table:
    points, first = group.points, group.points[0]
    output = first["function"] == "source"
    title = (_("Output: %(sensor)s") if output else _("Input: %(sensor)s")) % {
        "sensor": sensor_words(first["sensor"])
    }
    setting = replace(results.nominal_column(points, "°C"), heading=_("Setting"))
    columns = [
        setting,
        *(_output(points) if output else _input(points)),
        *results.conformity_columns(points, "°C"),
    ]
    table = results.table_of(subject, group, columns, title=joined((title, _connection(first)), " · "))
    return replace(table, notes=[_reference(subject, points), *table.notes])


def _output(points: Sequence[Point]) -> list[Column]:
    in_signal, *coverage = results.uncertainty_columns(points)
    errors, expanded = ([point["equivalent"][key] for point in points] for key in ("value", "expanded"))
    return [
        results.shown_column(
            points, "standard_signal", Role.REFERENCE, _("Standard signal"), points[0]["unit"]
        ),
        results.value_column(points, Role.VALUE, _("Measured signal")),
        in_signal,
        Column(Role.ERROR, _("Error"), errors, "°C"),
        replace(in_signal, values=expanded, unit="°C"),
        *coverage,
    ]


def _input(points: Sequence[Point]) -> list[Column]:
    return [
        results.shown_column(points, "reference", Role.REFERENCE, _("Simulated temperature"), "°C"),
        results.shown_column(points, "indication", Role.INDICATION, _("Indication"), "°C"),
        results.value_column(points, Role.ERROR, _("Error")),
        *results.uncertainty_columns(points),
    ]


def _connection(point: Point) -> str:
    if point["wires"]:
        return str(WIRES[point["wires"]])
    if point["junction"] is not None:
        return _("Reference junction at %(t)s") % {"t": amount(plain(point["junction"]), "°C")}
    return {True: _("Junction compensation on"), False: _("Junction compensation off"), None: ""}[
        point["compensated"]
    ]


def _reference(subject: Subject, points: Sequence[Point]) -> str:
    steps = dict.fromkeys(subject.worksheet["points"][point["point"]]["resolution"] for point in points)
    return _("Reference table: %(table)s. Resolution: %(resolution)s.") % {
        "table": "IEC 60751" if points[0]["sensor"].startswith("pt") else "IEC 60584-1",
        "resolution": "; ".join(amount(plain(step), "°C") for step in steps),
    }
