"""Whether a laboratory that claims accreditation had a scope on the days of the readings."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, warning
from instruments.sessions.crosschecks.standards import unsound
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.standards import blocks, selectors
from labcal.lab import formats
from labcal.lab.ui.views import Link


@crosscheck
def scope_in_force(evaluation: Evaluation) -> Iterator[Concern]:
    session, sheet = evaluation.session, evaluation.worksheet
    link = Link(_("Accredited scope"), reverse("standards:scope"))
    points = zip(evaluation.evaluated, sheet.get("points", ()), strict=False)
    scopes = {loaded.conditions.date: point.get("cmc", sheet.get("cmc")) for loaded, point in points}
    for day, lines in scopes.items():
        date = {"date": formats.day(day)}
        if session.keeps_basis:
            today = blocks.cmc_block(day, session.method.procedure) or []
            if any(line not in today for line in lines or ()):
                message = _("A range of the scope of %(date)s has been voided or ended since.") % date
                yield unsound(session, "scope-replaced", message, "", link)
        elif not lines and selectors.lacks_scope(day):
            words = _(
                "No range of the accredited scope was in force on %(date)s, "
                "so the certificate will not claim accreditation for that day's results."
            )
            remedy = _("If the laboratory was accredited then, a manager enters the ranges of its schedule.")
            # The budget's code for a point outside the scope, so that the reviewer ticks one box.
            yield warning("outside-scope", words % date, remedy, link)
