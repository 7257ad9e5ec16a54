"""What makes the next date or number doubtful: a jump of the clock, and a restore."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labcal.lab import clock, formats
from labcal.lab.models.base import Record
from labcal.lab.models.laboratory import NumberSeries


class ClockJump(Record):
    """The server's clock showed a time that doesn't follow from the one before."""

    class State(models.TextChoices):
        OPEN = "open", _("Awaits the manager")
        RIGHT = "right", _("The clock was right")
        WRONG = "wrong", _("The clock was wrong")

    expected_at = models.DateTimeField(_("from"))
    shown_at = models.DateTimeField(_("to"))
    last_event = models.BigIntegerField(_("last audit event before it"))
    state = models.CharField(_("state"), max_length=20, choices=State, default=State.OPEN)
    # Jumps that are settled together share one stretch of the trail, which the last of them holds.
    first_wrong_event = models.BigIntegerField(_("first wrongly dated audit event"), null=True, blank=True)
    last_wrong_event = models.BigIntegerField(_("last wrongly dated audit event"), null=True, blank=True)

    class Meta:
        verbose_name = _("jump of the clock")

    def __str__(self) -> str:
        return f"{formats.moment(self.expected_at)} → {formats.moment(self.shown_at)}"

    def get_absolute_url(self) -> str:
        return reverse("lab:clock-jump", args=[self.pk])

    @property
    def forward(self) -> bool:
        return self.shown_at > self.expected_at

    @property
    def wrong_events(self) -> tuple[int, int] | None:
        first, last = self.first_wrong_event, self.last_wrong_event
        return None if first is None or last is None else (first, last)


class Heartbeat(models.Model):
    """One row: the last time at which labcal ran and had no doubt of its clock."""

    at = models.DateTimeField()


class Restoration(Record):
    """The record was loaded from a backup, and lacks whatever was issued after that was made."""

    backup_made_at = models.DateTimeField(_("backup made"))
    restored_at = models.DateTimeField(_("restored"), default=clock.now)
    settled = models.BooleanField(_("numbers settled"), default=False)

    class Meta:
        verbose_name = _("restore")

    def __str__(self) -> str:
        return formats.moment(self.backup_made_at)


class NumberGap(Record):
    """Counts that were given, but whose documents the record lacks. They are never given again."""

    series = models.ForeignKey(NumberSeries, models.PROTECT, related_name="gaps", verbose_name=_("series"))
    pattern = models.CharField(_("pattern"), max_length=60)
    year = models.PositiveSmallIntegerField(_("year"))
    first = models.PositiveIntegerField(_("first count"))
    last = models.PositiveIntegerField(_("last count"))
    reason = models.TextField(_("reason"), max_length=2000)
    recorded_at = models.DateTimeField(_("recorded"), default=clock.now)

    immutable = True
    history_parent = "series"

    class Meta:
        verbose_name = _("gap in the numbering")

    def __str__(self) -> str:
        return f"{self.year}: {self.first}–{self.last}"
