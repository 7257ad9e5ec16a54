"""From a certificate through each standard's calibration, up to the outside laboratories."""

from dataclasses import dataclass, field

from certificates.models import Certificate
from instruments.standards.models import Calibration


@dataclass(slots=True)
class ChainLink:
    calibration: Calibration
    # The laboratory's own certificate for it, and the standards behind that.
    certificate: Certificate | None = None
    links: list["ChainLink"] = field(default_factory=list)
    # Its own links stand at its first place in the chain.
    repeated: bool = False


def chain_of(certificate: Certificate) -> list[ChainLink]:
    return _links(certificate, {certificate.pk})


def _links(certificate: Certificate, followed: set[int]) -> list[ChainLink]:
    uses = certificate.uses.select_related("calibration__function__standard__equipment").order_by("pk")
    links = [ChainLink(calibration) for calibration in dict.fromkeys(use.calibration for use in uses)]
    for link in links:
        if link.calibration.in_house:
            link.certificate = Certificate.objects.get(number=link.calibration.certificate_number)
            link.repeated = link.certificate.pk in followed
            if not link.repeated:
                followed.add(link.certificate.pk)
                link.links = _links(link.certificate, followed)
    return links
