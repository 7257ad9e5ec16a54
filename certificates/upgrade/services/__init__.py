"""What the manager does on the list, besides amending and withdrawing."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.upgrade import references, selectors, tasks
from certificates.upgrade.models import Assessment, Decision
from instruments.sessions.services.guards import require_reason
from instruments.standards.models import Standard, StandardFunction
from instruments.standards.services.standards import save_function, save_standard
from labcal.lab import audit
from labcal.lab.access import MANAGER, require_role
from labcal.lab.models import User
from labcal.lab.service import Conflict, after_commit, refuse, service

UNSETTLED = (Assessment.Outcome.PENDING, Assessment.Outcome.UNKNOWN)


@service
def decide_no_action(*, actor: User, seen: Mapping[int, str], reason: str) -> None:
    """`seen` has, by each certificate's id, the digest of the assessment that the manager read."""
    require_role(actor, MANAGER)
    reason = require_reason(reason)
    if not seen:
        refuse(_("Choose the certificates on the list."))
    assessments = selectors.still_open(actor).filter(certificate__in=seen).exclude(outcome__in=UNSETTLED)
    if {each.certificate_id: each.digest for each in assessments} != seen:
        raise Conflict(_("The list has changed since you opened this. Look at it again."))
    for each in assessments:
        decision = Decision(
            certificate=each.certificate, method_version=each.method_version, digest=each.digest
        )
        action = gettext_noop("found to need no action")
        decision.reason, decision.decided_by = reason, actor
        audit.save(actor, decision, action)


@service
def describe_reference(
    *,
    actor: User,
    function: StandardFunction,
    sensor: str = "",
    wavelength: str = "",
    emissivity_setting: str = "",
) -> None:
    """Enter in the register a contact thermometer's `sensor`, or a radiation thermometer's `wavelength`."""
    require_role(actor, MANAGER)
    if sensor and (wavelength or emissivity_setting):
        refuse(
            _("It is a contact thermometer or a radiation thermometer. Fill in only one of them."), "sensor"
        )
    if sensor:
        save_standard(actor=actor, standard=function.standard, kind=Standard.Kind.THERMOMETER, sensor=sensor)
    elif wavelength:
        save_standard(actor=actor, standard=function.standard, kind=Standard.Kind.RADIATION)
        save_function(
            actor=actor, function=function, wavelength=wavelength, emissivity_setting=emissivity_setting
        )
    else:
        refuse(_("Give its wavelength or, if it is a contact thermometer, its sensor."), "wavelength")
    references.take_up_changes()
    after_commit(tasks.sweep)
