"""The kinds of document that an approval can yield."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Kind:
    """`key` also names its number series. A stamped one takes a stamp number, and is valid for a year."""

    key: str
    name: StrOrPromise
    verification: bool = False
    stamped: bool = False


CERTIFICATE = Kind("certificate", _("Certificate of Calibration"))
VERIFICATION_RECORD = Kind("verification-record", _("Verification Record"), verification=True)
VERIFICATION_CERTIFICATE = Kind(
    "verification-certificate", _("Certificate of Verification"), verification=True, stamped=True
)
KINDS = {kind.key: kind for kind in (CERTIFICATE, VERIFICATION_RECORD, VERIFICATION_CERTIFICATE)}
STAMP_MONTHS = 12
