"""A session's readings, results and budgets as plain tables, with numbers as numbers."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from instruments.sessions.evaluation import Evaluation
from instruments.sessions.procedures.base import LoadedPoint
from instruments.sessions.results.outcomes import DISTRIBUTIONS, as_printed
from instruments.sessions.selectors import readings_at
from labcal.lab import formats

Sheet = tuple[Sequence[str], list[list[Any]]]


def readings(evaluation: Evaluation) -> Sheet:
    """Each cell's present reading. A shared one is listed with each channel that uses it."""
    stored = readings_at(evaluation.session, {loaded.visit.pk for loaded in evaluation.points})
    by_id = {reading.uid: reading for reading in stored}
    header = [_("Series"), _("Row"), _("Reading"), _("Unit"), _("Excluded because"), _("In place of")]
    rows = [
        [
            *_point(loaded),
            *(str(series.label), row, Decimal(cell.value), series.unit, cell.excluded, _exact(cell.previous)),
            *(str(by_id[cell.uid].entered_by), formats.moment(by_id[cell.uid].entered_at)),
        ]
        for loaded in evaluation.points
        for series in loaded.series
        for row, cell in sorted(loaded.column(series.key).items())
        if cell.value
    ]
    return [*_point_header(), *header, _("Entered by"), _("Entered")], rows


def results(evaluation: Evaluation) -> Sheet:
    header = [_("Reference"), _("Indication"), _("Quantity"), _("Value"), "U", _("Unit"), "k", "u", "ν"]
    rows = [
        [
            *_point(outcome.loaded),
            *(
                _exact(as_printed(outcome.loaded, point).get(name, ""))
                for name in ("reference", "indication")
            ),
            *(str(outcome.quantity), *map(Decimal, point.reported), point.unit),
            *(point.k, point.u, _dof(point.dof), str(outcome.verdict or "")),
        ]
        for outcome in evaluation.results
        if (point := outcome.point)
    ]
    return [*_point_header(), *header, _("Verdict")], rows


def budgets(evaluation: Evaluation) -> Sheet:
    header = [_("Term"), _("Estimate"), "u", _("Unit"), _("Distribution"), _("Sensitivity c"), "|c|·u"]
    rows = [
        [
            *_point(outcome.loaded),
            *(str(term.name), term.estimate, term.u, term.unit, str(DISTRIBUTIONS[term.distribution])),
            *(term.sensitivity, term.contribution, point.unit, _dof(term.dof)),
            *((term.contribution / point.u) ** 2, str(term.origin)),
        ]
        for outcome in evaluation.results
        if (point := outcome.point)
        for term in point.terms
    ]
    return [*_point_header(), *header, _("Unit of the result"), "ν", _("Share"), _("Origin")], rows


TABLES: dict[str, tuple[StrOrPromise, Callable[[Evaluation], Sheet]]] = {
    "readings": (gettext_lazy("Readings"), readings),
    "results": (gettext_lazy("Results"), results),
    "budgets": (gettext_lazy("Budgets"), budgets),
}


def _point_header() -> list[str]:
    return [_("Visit"), _("Point"), _("Nominal"), _("Channel"), _("Phase")]


def _point(loaded: LoadedPoint) -> list[Any]:
    point = loaded.point
    return [
        loaded.visit.position,
        loaded.title,
        Decimal(loaded.nominal),
        point.channel,
        str(point.get_phase_display()),
    ]


def _exact(text: str) -> Decimal | None:
    return Decimal(text) if text else None


def _dof(dof: float) -> float | str:
    return dof if math.isfinite(dof) else "∞"
