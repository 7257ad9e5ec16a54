"""A method of the laboratory's own, whose term list names the result and its units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.layout import Column, Fact, Paragraph, Report, Role, Table, spell
from certificates.document.subject import Point, Subject
from instruments.termlists.models import Revision
from instruments.termlists.terms import asked_at_the_bench, unit_of
from labcal.lab.parsing.units import TEMPERATURE_UNITS
from labcal.metrology.reporting.rounding import plain, round_like
from labcal.metrology.reporting.rows import apportioned

# The bare word, in the languages of a certificate.
CORRECTION = {
    "correction",
    "corr",
    "corr.",
    "ค่าแก้",
    "ค่าแก้ไข",
    "보정값",
    "보정",
    "số hiệu chính",
    "hiệu chính",
}


class Input(NamedTuple):
    """A column that enters the result, times `factor`. Its `values` are unrounded."""

    heading: str
    role: Role
    factor: Decimal
    values: Sequence[float]


def report(subject: Subject) -> Report:
    chosen = subject.setup["term_list"]
    groups = results.groups_of(subject.points)
    thermal = {chosen["unit"], chosen["nominal_unit"]} & set(TEMPERATURE_UNITS)
    return Report(
        item=[
            *statements.setup_facts(subject),
            Fact(_("Channel"), ", ".join(subject.facts["session"]["channels"])),
        ],
        method=[Fact(_("Uncertainty budget"), Revision.title(chosen["name"], chosen["number"]))],
        results=[
            *([statements.scale()] if thermal else []),
            *([Paragraph(chosen["definition"])] if chosen["definition"] else []),
            *(_table(subject, group, chosen) for group in groups),
            *statements.of_uncertainty(subject),
            *statements.conformity(subject, chosen["unit"]),
        ],
    )


def _table(subject: Subject, group: results.Group, chosen: Mapping[str, Any]) -> Table:
    points, quantity = group.points, Revision.Quantity(chosen["quantity"])
    inputs = _inputs(points, chosen)
    columns = [
        replace(results.nominal_column(points, chosen["nominal_unit"]), heading=_("Nominal")),
        *_input_columns(points, inputs, chosen["unit"]),
        results.value_column(points, Role(quantity.value), str(quantity.label)),
        *results.uncertainty_columns(points),
        *results.conformity_columns(points, chosen["unit"]),
    ]
    table = results.table_of(subject, group, columns)
    formula = [f"{quantity.label} = {_sum_of(inputs)}"] if inputs else []
    return replace(table, notes=[*formula, *table.notes])


def _inputs(points: Sequence[Point], chosen: Mapping[str, Any]) -> list[Input]:
    """What was read or typed in the result's unit, and then whatever else the result holds."""
    inputs: list[Input] = []
    for index, term in enumerate(chosen["terms"]):
        typed = {"readings", "estimate"} & set(asked_at_the_bench(term))
        if typed and unit_of(term, chosen["unit"]) == chosen["unit"]:
            factor = Decimal(term.get("sensitivity", 1))
            role = Role.VALUE if term["form"] == "readings" else Role.DIFFERENCE
            values = [point["budget"][index]["estimate"] for point in points]
            inputs.append(Input(_heading(term["name"], factor, inputs), role, factor, values))
    rest = [
        point["value"] - sum(float(each.factor) * each.values[row] for each in inputs)
        for row, point in enumerate(points)
    ]
    shows = any(round_like(each, _pattern(point)) for each, point in zip(rest, points, strict=True))
    if inputs and (shows or all(abs(each.factor) != 1 for each in inputs)):
        inputs.append(Input(_("Other terms"), Role.DIFFERENCE, Decimal(1), rest))
    return inputs


def _heading(name: str, factor: Decimal, earlier: Sequence[Input]) -> str:
    """A term called just “Correction” would be taken for the item's. It corrects the readings of its sign."""
    if name.strip().casefold() not in CORRECTION:
        return name
    read = [each.heading for each in earlier if each.role == Role.VALUE and each.factor == factor]
    return _("Correction to “%(name)s”") % {"name": read[-1]} if read else _("Correction applied")


def _input_columns(points: Sequence[Point], inputs: Sequence[Input], unit: str) -> list[Column]:
    rows = [_row(point, inputs, row) for row, point in enumerate(points)] if inputs else []
    return [Column(each.role, each.heading, [row[i] for row in rows], unit) for i, each in enumerate(inputs)]


def _row(point: Point, inputs: Sequence[Input], row: int) -> list[str]:
    """To the result's last place, with the rounding shared among the inputs that are added or subtracted."""
    pattern = _pattern(point)
    cells = [round_like(each.values[row], pattern) for each in inputs]
    whole = [i for i, each in enumerate(inputs) if abs(each.factor) == 1]
    scaled = sum(each.factor * cells[i] for i, each in enumerate(inputs) if i not in whole)
    total = Decimal(point["reported"]["value"]) - round_like(float(scaled), pattern)
    parts = apportioned([float(inputs[i].factor) * inputs[i].values[row] for i in whole], total, pattern)
    for i, part in zip(whole, parts, strict=True):
        cells[i] = part if inputs[i].factor > 0 else 0 - part
    return [plain(cell) for cell in cells]


def _pattern(point: Point) -> Decimal:
    return Decimal(point["reported"]["expanded"])


def _sum_of(inputs: Sequence[Input]) -> str:
    terms = [
        ("+ " if each.factor > 0 else "− ")
        + ("" if abs(each.factor) == 1 else f"{spell(abs(each.factor))} × ")
        + each.heading
        for each in inputs
    ]
    return " ".join(terms).removeprefix("+ ")
