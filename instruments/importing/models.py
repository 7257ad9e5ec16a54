from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment
from labcal.lab import clock, formats
from labcal.lab.models import Record, StoredFile


class EarlierCalibration(Record):
    """A calibration from before labcal. It was neither computed nor approved here."""

    instrument = models.ForeignKey(
        Equipment, models.PROTECT, related_name="earlier_calibrations", verbose_name=_("instrument")
    )
    calibrated_on = models.DateField(_("calibrated"))
    certificate_number = models.CharField(_("certificate number"), max_length=100, blank=True)
    issuer = models.CharField(_("issued by"), max_length=200, blank=True)
    unit = models.CharField(_("unit"), max_length=4, choices=Equipment.UNITS)
    # Each point's nominal, correction, expanded, channel and phase, as text; "" where it is not known.
    results = models.JSONField(_("results"), default=list, blank=True)
    pdf = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("PDF")
    )
    spreadsheet = models.ForeignKey(
        StoredFile, models.PROTECT, related_name="+", verbose_name=_("spreadsheet")
    )
    imported_at = models.DateTimeField(_("imported"), default=clock.now)
    voided = models.BooleanField(_("voided"), default=False)

    customer_path = "instrument__customer"
    history_parent = "instrument"

    class Meta:
        verbose_name = _("imported calibration")

    def __str__(self) -> str:
        return self.certificate_number or formats.day(self.calibrated_on)

    def get_absolute_url(self) -> str:
        return self.instrument.get_absolute_url()
