"""The method's document against the revision under which the work was done."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.selectors.method_revisions import method_used
from labcal.lab.ui.views import Link


@crosscheck
def method_revised(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    if session.amendment_reason:  # It prints the method that was frozen.
        return
    used, method = method_used(session, evaluation.points), session.method
    link = Link(str(method), method.get_absolute_url())
    if used.revised:
        message = _(
            "The method has been revised since the first reading: it is now %(number)s, revision "
            "%(revision)s. The certificate names %(old_number)s, revision %(old_revision)s."
        ) % {
            "number": method.document_number,
            "revision": method.revision,
            "old_number": used.words["document_number"],
            "old_revision": used.words["revision"],
        }
        remedy = _(
            "If some of the work followed the new revision, say so under the departures. "
            "If the edit only put a typing mistake right, a manager saves the method again as a correction."
        )
        yield warning("method-revised", message, remedy, link)
    elif any(not edit.corrects for edit in used.corrections):
        message = _(
            "The method's wording or its limits of the room have been edited since the first reading, with "
            "no new revision. The certificate follows the edit."
        )
        remedy = _("Check in the method's history that it still describes this work.")
        yield warning("method-revised", message, remedy, link)
