from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Contact, Customer, Equipment, Job
from labcal.lab import clock
from labcal.lab.models import Record


class RecallPolicy(Record):
    """Whether the laboratory reminds its customers, and how early. There is at most one."""

    enabled = models.BooleanField(_("recall e-mails are on"), default=False)
    days_before = models.PositiveSmallIntegerField(
        _("days before the due date"), default=30, validators=[MinValueValidator(14), MaxValueValidator(180)]
    )

    class Meta:
        verbose_name = _("recall e-mails")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def current(cls) -> "RecallPolicy":
        return cls.objects.first() or cls()


class RecallChoice(Record):
    """A contact who has none gets the reminders."""

    contact = models.OneToOneField(
        Contact, models.PROTECT, related_name="recall_choice", verbose_name=_("contact")
    )
    stopped = models.BooleanField(_("reminders stopped"), default=False)

    history_parent = "customer"

    class Meta:
        verbose_name = _("choice of reminders")

    def __str__(self) -> str:
        return str(self.contact)

    @property
    def customer(self) -> Customer:
        return self.contact.customer


class Recall(Record):
    """One contact was reminded of one due date."""

    contact = models.ForeignKey(Contact, models.PROTECT, related_name="recalls", verbose_name=_("contact"))
    instrument = models.ForeignKey(
        Equipment, models.PROTECT, related_name="recalls", verbose_name=_("instrument")
    )
    due_on = models.DateField(_("due"))
    sent_on = models.DateField(_("sent"), default=clock.today)

    immutable = True
    history_parent = "instrument"

    class Meta:
        verbose_name = _("reminder")
        constraints = [
            models.UniqueConstraint(fields=["contact", "instrument", "due_on"], name="one_recall_a_due_date")
        ]

    def __str__(self) -> str:
        return str(self.contact)


class CalibrationRequest(Record):
    """A customer's word that instruments are on their way."""

    class State(models.TextChoices):
        OPEN = "open", _("Expected")
        RECEIVED = "received", _("Received")
        CANCELLED = "cancelled", _("Cancelled")

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="requests", verbose_name=_("customer")
    )
    contact = models.ForeignKey(Contact, models.PROTECT, related_name="+", verbose_name=_("contact"))
    asked_on = models.DateField(_("requested"), default=clock.today)
    order_number = models.CharField(_("order number"), max_length=100, blank=True)
    wishes = models.TextField(
        _("wishes"),
        max_length=2000,
        blank=True,
        help_text=_("Such as other points than last time, or the day by which you need them back."),
    )
    state = models.CharField(_("state"), max_length=20, choices=State, default=State.OPEN, db_index=True)
    job = models.ForeignKey(
        Job, models.PROTECT, null=True, blank=True, related_name="customer_requests", verbose_name=_("job")
    )
    cause = models.TextField(_("reason"), max_length=2000, blank=True)

    customer_path = "customer"
    searched = ("number", "order_number")

    class Meta:
        verbose_name = _("request")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("recalls:request", args=[self.pk])

    @property
    def number(self) -> str:
        return f"RQ{self.pk}"

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def instruments(self) -> list[Equipment]:
        return [item.instrument for item in self.items.all()]


class RequestedItem(Record):
    request = models.ForeignKey(
        CalibrationRequest, models.PROTECT, related_name="items", verbose_name=_("request")
    )
    instrument = models.ForeignKey(
        Equipment, models.PROTECT, related_name="requested", verbose_name=_("instrument")
    )

    immutable = True
    history_parent = "request"

    class Meta:
        verbose_name = _("item")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["request", "instrument"], name="an_instrument_once_a_request")
        ]

    def __str__(self) -> str:
        return str(self.instrument)
