"""A method of the laboratory's own, whose term list names the result and its units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.layout import Column, Fact, Paragraph, Report, Role
from certificates.document.subject import Point, Subject
from instruments.termlists.models import Revision
from instruments.termlists.terms import asked_at_the_bench, unit_of
from labcal.lab.parsing.units import TEMPERATURE_UNITS
from labcal.metrology.rounding import plain, round_like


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
            Paragraph(chosen["definition"]),
            *(results.table_of(subject, group, _columns(group.points, chosen)) for group in groups),
            statements.uncertainty(),
            *statements.conformity(subject, chosen["unit"]),
        ],
    )


def _columns(points: Sequence[Point], chosen: Mapping[str, Any]) -> list[Column]:
    quantity = Revision.Quantity(chosen["quantity"])
    return [
        replace(results.nominal_column(points, chosen["nominal_unit"]), heading=_("Nominal")),
        *_means(points, chosen),
        results.value_column(points, Role(quantity.value), str(quantity.label)),
        *results.uncertainty_columns(points),
        *results.conformity_columns(points, chosen["unit"]),
    ]


def _means(points: Sequence[Point], chosen: Mapping[str, Any]) -> Iterator[Column]:
    """What was read or typed in the result's unit, to the result's last place."""
    for index, term in enumerate(chosen["terms"]):
        if {"readings", "estimate"} & set(asked_at_the_bench(term)) and unit_of(
            term, chosen["unit"]
        ) == chosen["unit"]:
            means = [
                round_like(p["budget"][index]["estimate"], Decimal(p["reported"]["expanded"])) for p in points
            ]
            role = Role.VALUE if term["form"] == "readings" else Role.DIFFERENCE
            yield Column(role, term["name"], [plain(mean) for mean in means], chosen["unit"])
