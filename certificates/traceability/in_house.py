"""An approved calibration of the laboratory's own standard becomes that standard's next calibration."""

from django.utils.translation import gettext as _

from certificates.models import Certificate
from instruments.standards.services.calibrations import (
    record_in_house_calibration,
    void_in_house_calibrations,
)
from instruments.standards.validation import in_house_values
from labcal.lab.models import User
from labcal.lab.service import refuse


def adopt(*, actor: User, certificate: Certificate) -> None:
    """Call it inside the service that approves: a refusal then issues nothing."""
    session = certificate.approval.session
    if (function := session.function) is None:
        return
    if certificate.uses.filter(function__standard=function.standard).exists():
        refuse(_("A standard can't calibrate itself."))
    if values := in_house_values(function, certificate.frozen.worksheet, certificate.frozen.result):
        record_in_house_calibration(
            actor=actor,
            performer=session.submitted_by or actor,
            function=function,
            certificate_number=certificate.number,
            **values,
        )


def disown(*, actor: User, certificate: Certificate) -> None:
    """For a certificate that is no longer in force."""
    standing = certificate.standing
    reason = f"{standing.get_state_display()}. {standing.cause}".strip()[:2000]
    void_in_house_calibrations(actor=actor, certificate_number=certificate.number, reason=reason)
