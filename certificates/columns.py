"""How a document appears in a list. Nothing here reads its frozen content."""

from django.db import models
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate, Standing
from labcal.lab.access import visible
from labcal.lab.models import User
from labcal.lab.ui.lists import Badge, Column

TONES = {"in-force": "good", "superseded": "warn", "withdrawn": "bad", "cancelled": "bad"}
VERDICTS = {
    "pass": Badge(_("Pass"), "good"),
    "conditional-pass": Badge(_("Conditional pass"), "warn"),
    "conditional-fail": Badge(_("Conditional fail"), "warn"),
    "fail": Badge(_("Fail"), "bad"),
}
JOINED = ("standing", "rendition", "customer", "job")


def listed(user: User) -> models.QuerySet[Certificate]:
    return visible(user, Certificate).select_related(*JOINED).order_by("-pk")


def state(certificate: Certificate) -> Badge:
    standing = certificate.standing
    if standing.state == Standing.State.IN_FORCE and certificate.expired:
        return Badge(_("Expired"), "warn")
    return Badge(standing.get_state_display(), TONES[standing.state])


def verdict(certificate: Certificate) -> Badge | None:
    return VERDICTS.get(certificate.verdict)


def _download(certificate: Certificate) -> object:
    if not hasattr(certificate, "rendition"):
        return Badge(_("Being prepared"), "info")
    label = _("Download the PDF of %(number)s") % {"number": certificate}
    return format_html('<a href="{}pdf/" aria-label="{}">PDF</a>', certificate.get_absolute_url(), label)


NUMBER = Column(_("Number"), "number")
KIND = Column(_("Document"), "get_kind_display")
ITEM = Column(_("Item"), "item")
CUSTOMER = Column(_("Customer"), lambda certificate: certificate.customer or _("In-house"))
ORDER = Column(_("Order number"), "job.order_number")
CALIBRATED = Column(_("Measured"), "calibrated_on")
ISSUED = Column(_("Issued"), "issued_on")
DUE = Column(_("Due"), "due_on")
VERDICT = Column(_("Verdict"), verdict)
STATE = Column(_("State"), state)
PDF = Column(_("File"), _download)
