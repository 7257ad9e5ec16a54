"""The readings against each other and their points: what turns a cell amber, and what no one cell shows."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.column_slips import Column, column_slips, columns_of
from instruments.sessions.crosschecks import Concern, crosscheck, warning
from instruments.sessions.slips import cell_slips, usual_spreads
from labcal.lab import formats
from labcal.lab.ui.views import Link

if TYPE_CHECKING:
    from instruments.sessions.evaluation import Evaluation

MOST_LISTED = 12


@crosscheck
def readings_have_no_slips(evaluation: "Evaluation") -> Iterator[Concern]:
    own = columns_of(evaluation.places)
    if not own:
        return
    mates = [column for column in columns_of(evaluation.beside) if not column.series.shared]
    found: dict[Column, str] = {}
    for column, words in column_slips(own, mates):
        found.setdefault(column, words)
    spreads = usual_spreads(evaluation.places)
    for column in own:
        place, series = column.place, column.series
        if column not in found and (hints := cell_slips(place, series, spreads)):
            row, hint = next(iter(hints.items()))
            reading = f"{formats.number(place.column(series.key)[row].value)} {series.unit}".strip()
            words = _("%(reading)s: %(hint)s") if len(hints) == 1 else _("%(reading)s and others: %(hint)s")
            found[column] = words % {"reading": reading, "hint": hint}

    remedy = _("Correct or exclude what is wrong. If it is as read, leave it.")
    for column in [column for column in own if column in found][:MOST_LISTED]:
        yield warning("likely-slip", found[column], remedy, where=column.name_for(column))
    if len(found) > MOST_LISTED:
        message = _("More columns look mistyped: %(count)d in all.") % {"count": len(found)}
        grid = Link(_("Bench"), reverse("bench:session", args=[evaluation.session.pk]))
        yield warning("likely-slip", message, remedy, grid)
