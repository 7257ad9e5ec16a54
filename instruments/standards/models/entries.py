"""What calibrations, checks, surveys and scope ranges share: they are never edited, only voided."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from labcal.lab import clock
from labcal.lab.models import Record, User


class Entry(Record):
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"), default=clock.now)
    voided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("voided by")
    )
    voided_at = models.DateTimeField(_("voided"), null=True, blank=True)
    void_reason = models.TextField(_("reason for voiding"), max_length=2000, blank=True)
    note = models.TextField(_("note"), max_length=2000, blank=True)

    class Meta:
        abstract = True

    @property
    def counts(self) -> bool:
        """Whether budgets may use it."""
        return self.voided_at is None


class ConfirmedEntry(Entry):
    """An entry that counts only once a second person has checked it."""

    confirmed_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("confirmed by")
    )
    confirmed_at = models.DateTimeField(_("confirmed"), null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def counts(self) -> bool:
        return self.voided_at is None and self.confirmed_at is not None

    @property
    def waiting(self) -> bool:
        return self.voided_at is None and self.confirmed_at is None
