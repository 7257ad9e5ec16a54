"""The session against what is known of the server's clock. A hold stops approval, and is not the bench's."""

from collections.abc import Iterator

from django.db.models import Q
from django.utils.translation import gettext as _

from instruments.sessions.concerns import Concern, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.models import Run
from labcal.lab.models import AuditEvent
from labcal.lab.selectors import clock_jumps, holds
from labcal.lab.services.timekeeping import wrong_stretches


@crosscheck
def clock_is_in_doubt(evaluation: Evaluation) -> Iterator[Concern]:
    for jump in clock_jumps.open_jumps()[:1]:
        doubt = holds.doubt_of(jump)
        yield warning(doubt.code, doubt.message, doubt.remedy)


@crosscheck
def dated_by_a_wrong_clock(evaluation: Evaluation) -> Iterator[Concern]:
    session, stretches = evaluation.session, Q()
    for jump in wrong_stretches():
        stretches |= Q(id__range=jump.wrong_events)
    own = Q(parent_type=session._meta.label_lower, parent_id=session.pk)
    of_run = Q(parent_type=Run._meta.label_lower, parent_id=session.run_id)
    if stretches and AuditEvent.objects.filter(stretches, own | of_run).exists():
        yield warning(
            "wrong-clock",
            _("Some of this work was entered while the server's clock was wrong."),
            _("Check the dates of the receipt, the points and the room's conditions."),
        )
