"""What a session that began under earlier rules, or a register that was kept under them, may hide."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.upgrade import differences, references
from certificates.upgrade.models import MovedNumbers
from instruments.sessions.concerns import Concern, blocker, warning
from instruments.sessions.evaluation import Evaluation, crosscheck
from instruments.sessions.models import Session
from instruments.sessions.selectors import own_events
from instruments.sessions.services import rules
from labcal.lab.ui.views import Link

MOST_TOLD = 8


@crosscheck
def numbers_moved(evaluation: Evaluation) -> Iterator[Concern]:
    session = evaluation.session
    if session.state != Session.State.SUBMITTED or session.submitted_at is None:
        return
    for moved in MovedNumbers.objects.filter(session=session, submitted_at=session.submitted_at):
        told = [str(differences.shown(each)) for each in moved.differences[:MOST_TOLD]]
        message = _(
            "Version %(version)d of the rules changed these results after they were submitted: %(changes)s."
        )
        changes = "; ".join(told + ["…"] * (len(moved.differences) > MOST_TOLD))
        yield warning(
            "rules-changed-results",
            message % {"version": moved.method_version, "changes": changes},
            _("The new numbers are those that will be issued. The technician has not seen them."),
        )


@crosscheck
def reference_is_described(evaluation: Evaluation) -> Iterator[Concern]:
    """A radiation thermometer that passes for a contact one has the source's emissivity counted twice."""
    session = evaluation.session
    if not references.is_optical(session.method.procedure) or session.method_version == 1:
        return
    for function in filter(None, {loaded.functions.get(references.ROLE) for loaded in evaluation.points}):
        if session.keeps_basis and f"reference {function.pk}" in session.basis:
            continue
        unknown, names = references.nature_of(function)["unknown"], {"name": function}
        if unknown == "kind" and not own_events(session).filter(action=rules.MOVED).exists():
            continue  # Begun under rules that go by the kind, so the register's word stands.
        if unknown == "kind":
            # Else an amendment could take a certificate off the manager's list with its error still in it.
            report = blocker if session.amendment_reason else warning
            yield report(
                "reference-kind-unknown",
                _("The register doesn't say whether %(name)s is a contact or a radiation thermometer.")
                % names,
                _("Enter its sensor, or make it a radiation thermometer and enter its wavelength."),
                Link(str(function.standard), function.standard.get_absolute_url()),
            )
        elif unknown:
            yield blocker(
                "reference-wavelength-unknown",
                _("%(name)s is a radiation thermometer, and its wavelength is not known.") % names,
                _("Enter its wavelength, and its emissivity setting if that is not 1."),
                Link(str(function), reverse("standards:function-edit", args=[function.pk])),
            )
