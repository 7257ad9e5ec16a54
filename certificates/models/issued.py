"""What an approval issues. Only a document's `Standing` ever changes."""

import json
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from certificates import codes
from certificates.content import Content
from instruments.register.models import Customer, Equipment, Job
from instruments.sessions.models import Session
from instruments.standards.models import Calibration, StandardFunction
from labcal.lab import clock
from labcal.lab.models import Record, User
from labcal.lab.models.laboratory import procedures
from labcal.metrology.worksheet.data import JsonObject, WorksheetData


class Approval(Record):
    """One reviewer's signature on one version of a session."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="approvals", verbose_name=_("session"))
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("reviewer"))
    approved_at = models.DateTimeField(_("approved"), default=clock.now)
    version = models.BigIntegerField(_("version reviewed"))
    worksheet_hash = models.CharField(_("worksheet's hash"), max_length=64)
    acknowledged = models.JSONField(_("warnings acknowledged"), default=list, blank=True)
    # Their texts as the reviewer saw them. Empty in an approval by release 1.0.0.
    warnings = models.JSONField(_("warnings seen"), default=list, blank=True)
    # False where the reviewer worked on the session, as a one-person laboratory allows.
    independent = models.BooleanField(_("independent"))

    immutable = True
    history_parent = "session"

    class Meta:
        verbose_name = _("approval")
        constraints = [models.UniqueConstraint(fields=["session", "version"], name="one_approval_a_version")]

    def __str__(self) -> str:
        return f"{self.session.number} ({self.reviewer})"


class Certificate(Record):
    """An issued document of any kind. Its columns repeat what lists need of the frozen content."""

    class Kind(models.TextChoices):
        """Each is also the key of its number series."""

        CERTIFICATE = "certificate", _("Calibration certificate")
        VERIFICATION_RECORD = "verification-record", _("Verification record")
        VERIFICATION_CERTIFICATE = "verification-certificate", _("Verification certificate")

    approval = models.ForeignKey(
        Approval, models.PROTECT, related_name="certificates", verbose_name=_("approval")
    )
    kind = models.CharField(_("kind"), max_length=40, choices=Kind)
    number = models.CharField(_("number"), max_length=100, unique=True)
    code = models.CharField(_("code"), max_length=codes.LENGTH, unique=True)
    procedure = models.CharField(_("procedure"), max_length=60, choices=procedures)
    language = models.CharField(_("language"), max_length=8)
    instrument = models.ForeignKey(
        Equipment, models.PROTECT, related_name="certificates", verbose_name=_("instrument")
    )
    # Neither is set for the laboratory's own equipment.
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        db_index=False,
        related_name="certificates",
        verbose_name=_("customer"),
    )
    job = models.ForeignKey(
        Job, models.PROTECT, null=True, blank=True, related_name="certificates", verbose_name=_("job")
    )
    item = models.CharField(_("item"), max_length=600)
    calibrated_on = models.DateField(_("calibrated"))
    issued_on = models.DateField(_("issued"), db_index=True)
    # Only where the customer asked for one, or a stamp's validity ends.
    due_on = models.DateField(_("due"), null=True, blank=True)
    verdict = models.CharField(_("verdict"), max_length=20, blank=True)
    stamp_number = models.CharField(_("stamp number"), max_length=100, blank=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replacement", verbose_name=_("replaces")
    )
    engine_version = models.CharField(_("engine version"), max_length=40)
    content_hash = models.CharField(_("content's hash"), max_length=64)

    immutable = True
    customer_path = "customer"
    searched = ("number", "item", "stamp_number")

    class Meta:
        verbose_name = _("certificate")
        constraints = [models.UniqueConstraint(fields=["approval", "kind"], name="one_document_a_kind")]
        indexes = [models.Index(fields=[name, "id"]) for name in ("customer", "kind", "procedure")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificates:certificate", args=[self.pk])

    @staticmethod
    def in_state(state: str) -> models.Q:
        """Nearly all are in force, so each is tested in turn; the rest are found by index."""
        standings = Standing.objects.filter(state=state)
        if state == Standing.State.IN_FORCE:
            return models.Q(models.Exists(standings.filter(certificate=models.OuterRef("pk"))))
        return models.Q(pk__in=standings.values("certificate"))

    @property
    def printed_code(self) -> str:
        return codes.grouped(self.code)

    @property
    def failed_verification(self) -> bool:
        return self.kind == self.Kind.VERIFICATION_RECORD and self.verdict == "fail"

    @property
    def expired(self) -> bool:
        """Only a stamp runs out. A calibration's due date is the customer's own reminder."""
        return bool(self.stamp_number and self.due_on and self.due_on < clock.today())


class FrozenContent(Record):
    """Every printed word, the worksheet and the result. A table of its own, so that no list reads it."""

    certificate = models.OneToOneField(
        Certificate, models.PROTECT, related_name="frozen", verbose_name=_("certificate")
    )
    # Canonical JSON, whose SHA-256 is the certificate's `content_hash`.
    text = models.TextField(_("content"))

    immutable = True
    history_parent = "certificate"
    audited_by_hash = ("text",)

    class Meta:
        verbose_name = _("frozen content")

    def __str__(self) -> str:
        return str(self.certificate)

    @cached_property
    def content(self) -> Content:
        return json.loads(self.text)

    @property
    def worksheet(self) -> WorksheetData:
        return self.content["facts"]["worksheet"]

    @property
    def result(self) -> JsonObject:
        return self.content["facts"]["result"]


class Standing(Record):
    """Whether a document is still in force."""

    class State(models.TextChoices):
        IN_FORCE = "in-force", _("Valid")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        CANCELLED = "cancelled", _("Stamp cancelled")

    certificate = models.OneToOneField(
        Certificate, models.PROTECT, related_name="standing", verbose_name=_("certificate")
    )
    state = models.CharField(_("state"), max_length=20, choices=State, default=State.IN_FORCE, db_index=True)
    since = models.DateField(_("since"), default=clock.today)
    cause = models.TextField(_("reason"), max_length=2000, blank=True)
    cancelled_by = models.ForeignKey(
        Certificate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="cancellations",
        verbose_name=_("failed verification"),
    )

    history_parent = "certificate"

    class Meta:
        verbose_name = _("state")

    def __str__(self) -> str:
        return str(self.certificate)


class StandardUse(Record):
    """The points of a document that one calibration of a standard served, in one role, on one day."""

    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="uses", verbose_name=_("certificate")
    )
    function = models.ForeignKey(
        StandardFunction,
        models.PROTECT,
        db_index=False,
        related_name="uses",
        verbose_name=_("standard"),
    )
    calibration = models.ForeignKey(
        Calibration, models.PROTECT, related_name="uses", verbose_name=_("calibration")
    )
    role = models.CharField(_("role"), max_length=60)
    used_on = models.DateField(_("used"))
    # Indexes into the frozen worksheet's `points`.
    points = models.JSONField(_("points"), blank=True)

    immutable = True

    class Meta:
        verbose_name = _("use of a standard")
        indexes = [models.Index(fields=["function", "used_on"])]

    def __str__(self) -> str:
        return f"{self.certificate} {self.role}"
