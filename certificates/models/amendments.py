from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from certificates.models.issued import Approval
from instruments.sessions.models import Session
from labcal.lab import clock
from labcal.lab.models import Record, User


class Amendment(Record):
    """The work of correcting an approval's documents. They stay in force until it is approved."""

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        ISSUED = "issued", _("Issued")
        ABANDONED = "abandoned", _("Abandoned")

    amends = models.ForeignKey(Approval, models.PROTECT, related_name="amendments", verbose_name=_("amends"))
    reason = models.TextField(
        _("reason"), max_length=1000, help_text=_("Printed on the new certificate, and sent to the customer.")
    )
    # The printed particulars that differ from the frozen ones, by the names of `particulars.PARTICULARS`.
    corrections = models.JSONField(_("corrections"), default=dict, blank=True)
    newer_data = models.BooleanField(
        _("take in the newer data of standards, sources, scope and policy"),
        default=False,
        help_text=_("Otherwise the results are worked out from the same data as the first time."),
    )
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("opened by"))
    opened_at = models.DateTimeField(_("opened"), default=clock.now)
    state = models.CharField(_("state"), max_length=20, choices=State, default=State.OPEN, db_index=True)
    approval = models.OneToOneField(
        Approval, models.PROTECT, null=True, blank=True, related_name="amendment", verbose_name=_("approval")
    )

    # So whoever corrects a particular has changed the session, and cannot approve it.
    history_parent = "session"

    class Meta:
        verbose_name = _("amendment")
        constraints = [
            models.UniqueConstraint(
                fields=["amends"],
                condition=~models.Q(state="abandoned"),
                name="one_amendment_an_approval",
                violation_error_message=_("This certificate has an amendment already."),
            )
        ]

    def __str__(self) -> str:
        return ", ".join(self.amends.certificates.order_by("pk").values_list("number", flat=True))

    def get_absolute_url(self) -> str:
        return reverse("certificates:amendment", args=[self.pk])

    @property
    def session(self) -> Session:
        return self.amends.session

    @property
    def takes_newer_data(self) -> bool:
        """As chosen at its opening or, while it is open, at the bench."""
        return self.newer_data or (self.state == self.State.OPEN and not self.session.keeps_basis)
