"""What happened in the bath. Every instrument in it shares these rows, and no customer sees them."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.standards.models import Source, Standard, StandardFunction
from labcal.lab import clock
from labcal.lab.models import Method, NumberText, Record


class Run(Record):
    method = models.ForeignKey(Method, models.PROTECT, related_name="+", verbose_name=_("method"))
    rows = models.PositiveSmallIntegerField(_("readings at each point"))

    class Meta:
        verbose_name = _("run")

    def __str__(self) -> str:
        return f"R{self.pk}"


class Conditions(Record):
    """A day, a source, the standards and the room: what some of a run's visits have in common."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="conditions", verbose_name=_("run"))
    date = models.DateField(_("date"), default=clock.today)
    # True while nobody has chosen another day or observed the room: the first reading then sets the date.
    provisional = models.BooleanField(_("dated by the first reading"), default=False)
    late_reason = models.CharField(
        _("reason for the late entry"),
        max_length=500,
        blank=True,
        help_text=_(
            "Only if the readings are entered on a later day than they were taken. The reviewer sees it."
        ),
    )
    source = models.ForeignKey(
        Source, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("source")
    )
    monitor = models.ForeignKey(
        Standard,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("environment monitor"),
    )
    # By the keys of the procedure's `conditions` fields.
    values = models.JSONField(_("environment"), default=dict, blank=True)

    history_parent = "run"

    class Meta:
        verbose_name = _("conditions")

    def __str__(self) -> str:
        return f"{self.date} {self.source or ''}".strip()


class StandardUse(Record):
    """The standard that serves in one role. A role that is no longer filled has no function."""

    conditions = models.ForeignKey(
        Conditions, models.PROTECT, related_name="uses", verbose_name=_("conditions")
    )
    role = models.CharField(_("role"), max_length=40)
    function = models.ForeignKey(
        StandardFunction, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("standard")
    )

    history_parent = "run"

    class Meta:
        verbose_name = _("use of a standard")
        constraints = [models.UniqueConstraint(fields=["conditions", "role"], name="one_standard_a_role")]

    def __str__(self) -> str:
        return self.role

    @property
    def run(self) -> Run:
        return self.conditions.run


class Visit(Record):
    """One stay at one temperature or setting."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="visits", verbose_name=_("run"))
    position = models.PositiveIntegerField(_("place in the order"))
    conditions = models.ForeignKey(
        Conditions, models.PROTECT, related_name="visits", verbose_name=_("conditions")
    )
    nominal = NumberText(_("nominal"))
    unit = models.CharField(_("unit"), max_length=4)
    # By the keys of the procedure's `point_fields`.
    values = models.JSONField(_("details"), default=dict, blank=True)

    history_parent = "run"

    class Meta:
        verbose_name = _("visit")

    def __str__(self) -> str:
        return self.nominal
