from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.sessions.models.runs import Run, Visit
from instruments.sessions.models.sessions import Point, Session
from labcal.lab import clock
from labcal.lab.models import NumberText, Record, StoredFile, User


class Observation(Record):
    """What somebody entered for one cell of the grid."""

    # Made by the sender, so that sending it twice is harmless. It is also the cell's version.
    uid = models.CharField(_("identifier"), max_length=64, unique=True)
    series = models.CharField(_("series"), max_length=60)
    row = models.PositiveSmallIntegerField(_("row"))
    typed = models.CharField(_("as typed"), max_length=100, blank=True)
    # Empty where an entry was taken back.
    value = NumberText(_("value"), blank=True)
    excluded = models.CharField(_("excluded because"), max_length=300, blank=True)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"), default=clock.now)
    # By the browser's or the logger's clock, which may be long before the server heard of it.
    observed_at = models.DateTimeField(_("observed"), null=True, blank=True)

    class Meta:
        abstract = True


class Reading(Observation):
    """Append-only. A cell shows its latest reading; a correction or an exclusion is a further one."""

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="readings", verbose_name=_("visit"))
    # None for a series that the whole run shares, such as the reference's.
    point = models.ForeignKey(
        Point, models.PROTECT, null=True, blank=True, related_name="readings", verbose_name=_("point")
    )
    previous = NumberText(_("in place of"), blank=True)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("imported from")
    )

    immutable = True
    history_parent = "owner"

    class Meta:
        verbose_name = _("reading")

    def __str__(self) -> str:
        return f"{self.series} {self.row} @ {self.point or self.visit}"

    @property
    def owner(self) -> Session | Run:
        return self.point.session if self.point else self.visit.run


class HeldReading(Observation):
    """An entry that came after another's for its cell, or after the cell was locked. It awaits a decision."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="held", verbose_name=_("point"))
    shared = models.BooleanField(_("of the whole run"), default=False)
    decision = models.CharField(
        _("decision"), max_length=10, blank=True, choices={"taken": _("Taken"), "declined": _("Not taken")}
    )

    history_parent = "session"

    class Meta:
        verbose_name = _("held reading")

    def __str__(self) -> str:
        return f"{self.series} {self.row} @ {self.point}"

    @property
    def session(self) -> Session:
        return self.point.session
