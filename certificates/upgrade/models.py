from django.db import models
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from instruments.sessions.models import Session
from instruments.standards.models import StandardFunction
from labcal.lab import clock
from labcal.lab.models import Record, User


class Assessment(models.Model):
    """What newer rules make of an issued document. It can be computed again, so it is no `Record`."""

    class Outcome(models.TextChoices):
        PENDING = "pending", _("Not yet assessed")
        CHANGES = "changes", _("Would change")
        UNKNOWN = "unknown", _("Waiting for your answer")
        WARNED = "warned", _("New warnings")
        UNREADABLE = "unreadable", _("Korean text may not show")
        LACKS = "lacks", _("Only lack a new input")
        SAME = "same", _("Unchanged")

    certificate = models.ForeignKey(Certificate, models.PROTECT, db_index=False, related_name="assessments")
    method_version = models.PositiveSmallIntegerField()
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.PENDING)
    # Lists of `differences.Difference` and of `recomputing.Remark`.
    differences = models.JSONField(default=list)
    remarks = models.JSONField(default=list)
    # Of what was found, without its words. A decision holds for as long as this stays the same.
    digest = models.CharField(max_length=64, blank=True)
    # `scopes.last_change` at the time, if the register's scope went into it.
    scope_event = models.BigIntegerField(null=True, blank=True, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["certificate", "method_version"], name="one_assessment_a_version")
        ]
        indexes = [models.Index(fields=["method_version", "outcome", "id"])]


class KnownReference(models.Model):
    """What the register said of a standard when the documents that it served were assessed."""

    function = models.OneToOneField(StandardFunction, models.PROTECT, primary_key=True, related_name="+")
    # A `references.Nature`.
    nature = models.JSONField()


class Decision(Record):
    """The manager's word that a document needs no action, for all that its assessment found."""

    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="decisions", verbose_name=_("certificate")
    )
    method_version = models.PositiveSmallIntegerField(_("version of the rules"))
    digest = models.CharField(_("assessment's hash"), max_length=64)
    reason = models.TextField(_("reason"), max_length=2000)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("decided by"))
    decided_at = models.DateTimeField(_("decided"), default=clock.now)

    immutable = True
    history_parent = "certificate"

    class Meta:
        verbose_name = _("decision")

    def __str__(self) -> str:
        return str(self.certificate)


class MovedNumbers(Record):
    """How newer rules changed the results of a session that was waiting for review."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="+", verbose_name=_("session"))
    method_version = models.PositiveSmallIntegerField(_("version of the rules"))
    # It tells this submission from a later one, whose numbers the technician has seen.
    submitted_at = models.DateTimeField(_("submitted"))
    differences = models.JSONField(_("differences"))

    immutable = True
    history_parent = "session"
    audited_by_hash = ("differences",)

    class Meta:
        verbose_name = _("change of results")

    def __str__(self) -> str:
        return self.session.number
