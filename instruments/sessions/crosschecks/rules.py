"""Nothing new is certified under rules that have been replaced."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from instruments.sessions.crosschecks import Concern, blocker, crosscheck
from instruments.sessions.models.sessions import METHOD_VERSION

if TYPE_CHECKING:
    from instruments.sessions.evaluation import Evaluation


@crosscheck
def earlier_rules(evaluation: "Evaluation") -> Iterator[Concern]:
    """A backstop: the upgrade moves every open session, and the worker any that it missed."""
    if (version := evaluation.session.method_version) < METHOD_VERSION:
        yield blocker(
            "earlier-rules",
            _("This session still follows version %(version)d of the rules.") % {"version": version},
            _("It is moved to the present rules within a minute. If it is not, restart labcal."),
        )
