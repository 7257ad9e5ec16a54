"""Release 1.0.0 let an in-house calibration void another of the same day. A manager can undo that."""

from django.utils.translation import gettext as _

from certificates.models import Certificate, Standing
from instruments.standards import selectors
from instruments.standards.models import Calibration
from instruments.standards.services.calibrations import unvoid_calibration
from labcal.lab import clock
from labcal.lab.access import MANAGER, require_role
from labcal.lab.models import User
from labcal.lab.service import refuse, service


def may_be_reinstated(calibration: Calibration) -> bool:
    if not selectors.voided_by_in_house(calibration):
        return False
    in_force = Certificate.objects.filter(
        number=calibration.certificate_number, standing__state=Standing.State.IN_FORCE
    )
    return not calibration.in_house or in_force.exists()


def to_reinstate() -> list[Calibration]:
    """Those that are not yet due, and so still matter."""
    voided = Calibration.objects.filter(voided_at__isnull=False, due__gte=clock.today())
    voided = voided.select_related("function__standard__equipment").prefetch_related("function__calibrations")
    return [each for each in voided if may_be_reinstated(each)]


@service
def reinstate_calibration(*, actor: User, calibration: Calibration, reason: str) -> Calibration:
    require_role(actor, MANAGER)
    calibration = Calibration.objects.get(pk=calibration.pk)
    if not may_be_reinstated(calibration):
        refuse(_("Only a calibration that an in-house one of the same day voided can be reinstated."))
    return unvoid_calibration(actor=actor, calibration=calibration, reason=reason)
