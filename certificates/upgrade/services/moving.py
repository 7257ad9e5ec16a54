"""Drafts, submitted sessions and amendments go over to the present rules. No reading is touched."""

import logging
from typing import Any

from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.upgrade import differences
from certificates.upgrade.models import MovedNumbers
from instruments.sessions.evaluation import Evaluation, evaluate_session
from instruments.sessions.models import Session
from instruments.sessions.models.sessions import METHOD_VERSION
from instruments.sessions.services import rules
from instruments.sessions.services.workflow import keep_item_in_step
from instruments.sessions.worksheets import worksheet_hash
from labcal.lab import audit
from labcal.lab.models import Laboratory
from labcal.lab.selectors import clock_jumps
from labcal.lab.service import service

State = Session.State
COMMENT_LENGTH = 2000

logger = logging.getLogger(__name__)


def left_behind() -> QuerySet[Session]:
    return Session.objects.filter(state__in=(State.DRAFT, State.SUBMITTED), method_version__lt=METHOD_VERSION)


def move_open_sessions() -> None:
    """One that fails must not keep the laboratory from starting. It can't be submitted or approved."""
    for pk in list(left_behind().order_by("pk").values_list("pk", flat=True)):
        try:
            move_session(pk)
        except Exception:
            logger.exception("Session S%s could not be moved to version %s of the rules", pk, METHOD_VERSION)


@service
def move_session(pk: int) -> None:
    session = left_behind().filter(pk=pk).first()
    if session is None:
        return
    if session.is_draft:
        rules.move_to_current(session)
        return
    technician = session.submitted_by or session.started_by
    with translation.override(technician.language or Laboratory.current().language):
        before = evaluate_session(session)
        after = evaluate_session(rules.move_to_current(Session.objects.get(pk=pk)))
        _excuse_a_doubtful_clock(after)
        if after.obstacles:
            _return_to_the_bench(after)
        else:
            _keep_in_review(before, after)


def _excuse_a_doubtful_clock(evaluation: Evaluation) -> None:
    """It holds all issuing. The manager puts that right, not the bench."""
    if clock_jumps.holding_jump():
        evaluation.concerns = [each for each in evaluation.concerns if each.finding.code != "dated-in-future"]


def _return_to_the_bench(evaluation: Evaluation) -> None:
    comment = _("labcal now follows version %(version)d of its rules, under which this can't be approved.")
    comment = "\n".join([comment % {"version": METHOD_VERSION}, *evaluation.obstacles])
    changes: dict[str, Any] = {"state": State.DRAFT, "return_comment": comment[:COMMENT_LENGTH]}
    keep_item_in_step(None, audit.save(None, evaluation.session, gettext_noop("returned"), **changes))


def _keep_in_review(before: Evaluation, after: Evaluation) -> None:
    session = after.session
    # A standard that had changed since the submission must still be seen to have.
    if session.submitted_hash == worksheet_hash(before.worksheet):
        audit.save(None, session, rules.MOVED, submitted_hash=worksheet_hash(after.worksheet))
    if before.result and after.result:
        step = session.setup.get("table_step", "")
        if found := differences.between(
            before.result.to_dict(), after.result.to_dict(), after.worksheet, step
        ):
            moved = MovedNumbers(session=session, method_version=METHOD_VERSION, differences=found)
            audit.save(None, moved, rules.MOVED, submitted_at=session.submitted_at)
