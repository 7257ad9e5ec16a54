"""How a document appears in a list. Nothing here reads its frozen content."""

from django.db import models
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate, Standing
from labcal.lab.access import visible
from labcal.lab.models import User
from labcal.lab.ui.lists import Badge, ListColumn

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


NUMBER = ListColumn(_("Number"), "number")
KIND = ListColumn(_("Document"), "get_kind_display")
ITEM = ListColumn(_("Item"), "item", main=True)
CUSTOMER = ListColumn(_("Customer"), lambda certificate: certificate.customer or _("In-house"))
ORDER = ListColumn(_("Order number"), "job.order_number")
CALIBRATED = ListColumn(_("Measured"), "calibrated_on")
ISSUED = ListColumn(_("Issued"), "issued_on")
DUE = ListColumn(_("Due"), "due_on")
VERDICT = ListColumn(_("Verdict"), verdict)
STATE = ListColumn(_("State"), state)
PDF = ListColumn(_("File"), _download)
