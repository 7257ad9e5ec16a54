"""Nothing new is certified under rules that have been replaced."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, blocker
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.models.sessions import METHOD_VERSION


@crosscheck
def earlier_rules(evaluation: Evaluation) -> Iterator[Concern]:
    """A backstop: the upgrade moves every open session, and the worker any that it missed."""
    if (version := evaluation.session.method_version) < METHOD_VERSION:
        yield blocker(
            "earlier-rules",
            _("This session still follows version %(version)d of the rules.") % {"version": version},
            _("It is moved to the present rules within a minute. If it is not, restart labcal."),
        )
