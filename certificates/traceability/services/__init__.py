from django.utils.translation import gettext_noop

from certificates.models import Certificate
from certificates.traceability.models import Recalculation
from labcal.lab import audit
from labcal.lab.service import service


@service
def note_recalculation(*, certificate: Certificate, engine_version: str) -> None:
    """Put an unaltered document on the impact list, once for each version that calculates it differently."""
    if not certificate.recalculations.filter(engine_version=engine_version).exists():
        row = Recalculation(certificate=certificate, engine_version=engine_version)
        audit.save(None, row, gettext_noop("calculated differently by a later version"))
