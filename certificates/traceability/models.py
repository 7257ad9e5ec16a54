from django.db import models
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labcal.lab import clock
from labcal.lab.models import Record


class Recalculation(Record):
    """An unaltered document whose worksheet gives other results in a later version of labcal."""

    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="recalculations", verbose_name=_("certificate")
    )
    engine_version = models.CharField(_("engine version"), max_length=40)
    found_at = models.DateTimeField(_("found"), default=clock.now)

    immutable = True
    history_parent = "certificate"

    class Meta:
        verbose_name = _("recalculation")
        constraints = [
            models.UniqueConstraint(
                fields=["certificate", "engine_version"], name="one_recalculation_a_version"
            )
        ]

    def __str__(self) -> str:
        return f"{self.certificate} {self.engine_version}"
