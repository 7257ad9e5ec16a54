from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates.models.issued import Certificate
from labcal.lab.models import Record, StoredFile


class Rendition(Record):
    """The issued bytes. There is one for a document, for ever."""

    certificate = models.OneToOneField(
        Certificate, models.PROTECT, related_name="rendition", verbose_name=_("certificate")
    )
    pdf = models.OneToOneField(StoredFile, models.PROTECT, related_name="rendition", verbose_name="PDF")
    dcc = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name="DCC")

    immutable = True
    history_parent = "certificate"

    class Meta:
        verbose_name = _("sealed PDF")

    def __str__(self) -> str:
        return str(self.certificate)


class RenderOrder(models.Model):
    """A PDF that is owed: written with its document, and deleted with the writing of its `Rendition`."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="order")
    queued_at = models.DateTimeField(default=timezone.now)
    # No worker starts before this: another is at it, or the last try failed.
    held_until = models.DateTimeField(default=timezone.now)
    tries = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
