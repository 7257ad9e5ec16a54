"""The readings against each other and their points: what turns a cell amber, and what no one cell shows."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.typos.cells import cell_typos, usual_spreads
from instruments.sessions.typos.columns import ReadingColumn, column_typos, columns_of
from labcal.lab import formats
from labcal.lab.ui.views import Link

MOST_LISTED = 12


@crosscheck
def readings_have_no_typos(evaluation: Evaluation) -> Iterator[Concern]:
    own = columns_of(evaluation.points)
    if not own:
        return
    mates = [column for column in columns_of(evaluation.beside) if not column.series.shared]
    found: dict[ReadingColumn, str] = {}
    for column, words in column_typos(own, mates):
        found.setdefault(column, words)
    spreads = usual_spreads(evaluation.points)
    for column in own:
        loaded, series = column.loaded, column.series
        if column not in found and (hints := cell_typos(loaded, series, spreads)):
            row, hint = next(iter(hints.items()))
            reading = f"{formats.number(loaded.column(series.key)[row].value)} {series.unit}".strip()
            words = _("%(reading)s: %(hint)s") if len(hints) == 1 else _("%(reading)s and others: %(hint)s")
            found[column] = words % {"reading": reading, "hint": hint}

    remedy = _("Correct or exclude what is wrong. If it is as read, leave it.")
    for column in [column for column in own if column in found][:MOST_LISTED]:
        yield warning("likely-slip", found[column], remedy, where=column.name_for(column))
    if len(found) > MOST_LISTED:
        message = _("More columns look mistyped: %(count)d in all.") % {"count": len(found)}
        grid = Link(_("Bench"), reverse("bench:session", args=[evaluation.session.pk]))
        yield warning("likely-slip", message, remedy, grid)
