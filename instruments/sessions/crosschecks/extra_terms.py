"""An extra term must reach the points that it was meant for, or U would be too small unnoticed."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, blocker
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.procedures.extra_terms import point_in_words
from instruments.sessions.worksheets.extra_terms import is_named, sensitivity, terms_of
from labcal.lab.ui.views import Link


@crosscheck
def every_term_is_applied(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    for index, term in enumerate(terms_of(session) if evaluation.points else ()):
        reached = [loaded for loaded in evaluation.points if sensitivity(term, loaded) is not None]
        missed = [point for point in term.get("points", ()) if not any(is_named(p, point) for p in reached)]
        if missed or not reached:
            words = (
                _("The extra term “%(name)s”, in %(unit)s, joins no budget at %(points)s.")
                if missed
                else _("The extra term “%(name)s”, in %(unit)s, joins no budget.")
            )
            points = "; ".join(map(point_in_words, missed))
            yield blocker(
                "term-not-applied",
                words % {"name": term["name"], "unit": term["unit"], "points": points},
                _("Correct its points, channel or unit, or remove it."),
                Link(term["name"], f"{reverse('bench:terms', args=[session.pk])}?term={index + 1}"),
            )
