"""The kinds of document that an approval can yield, each with the words and rules that set it apart."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

STAMP_MONTHS = 12


@dataclass(frozen=True, slots=True)
class Kind:
    """`key` also names its number series. A stamped one takes a stamp number, and is valid for a year."""

    key: str
    name: StrOrPromise
    # Its verdict is the result's own, and the customer has no say in its due date.
    verification: bool = False
    stamped: bool = False
    number_label: StrOrPromise = _("Certificate no.")
    end_mark: StrOrPromise = _("End of certificate")
    place_label: StrOrPromise = _("Place of calibration")
    date_label: StrOrPromise = _("Date of calibration")
    due_label: StrOrPromise = _("Next calibration, as the customer asked")
    done_by: StrOrPromise = _("Calibrated by")
    relates_to: StrOrPromise = _(
        "The results relate only to the item calibrated, at the time and under the conditions stated."
    )


CERTIFICATE = Kind("certificate", _("Certificate of Calibration"))
VERIFICATION_RECORD = Kind(
    "verification-record",
    _("Verification Record"),
    verification=True,
    number_label=_("Record no."),
    end_mark=_("End of record"),
    place_label=_("Place of verification"),
    date_label=_("Date of verification"),
    done_by=_("Verified by"),
    relates_to=_(
        "The results relate only to the item verified, at the time and under the conditions stated."
    ),
)
VERIFICATION_CERTIFICATE = replace(
    VERIFICATION_RECORD,
    key="verification-certificate",
    name=_("Certificate of Verification"),
    stamped=True,
    number_label=CERTIFICATE.number_label,
    end_mark=CERTIFICATE.end_mark,
    due_label=_("Valid until"),
)
KINDS = {kind.key: kind for kind in (CERTIFICATE, VERIFICATION_RECORD, VERIFICATION_CERTIFICATE)}
