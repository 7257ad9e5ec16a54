"""The words of a recall e-mail, and the link in it that stops the next."""

from django.core import signing
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from certificates.notices import language_of
from certificates.recalls.selectors import Digest
from instruments.register.models import Contact
from labcal.lab import formats
from labcal.lab.mail import absolute_url
from labcal.lab.models import Laboratory

SALT = "recall choice"


def choice_path(contact: Contact) -> str:
    """It needs no sign-in, since most contacts have no user."""
    return reverse("recalls:choice", args=[signing.Signer(salt=SALT).sign(str(contact.pk))])


def contact_of(token: str) -> Contact | None:
    try:
        return Contact.objects.filter(pk=signing.Signer(salt=SALT).unsign(token)).first()
    except signing.BadSignature:
        return None


def letter(digest: Digest) -> tuple[str, str]:
    """The subject and the body, in the contact's language."""
    contact, laboratory = digest.contact, Laboratory.current()
    language = language_of(contact, contact.customer.language or laboratory.language)
    with translation.override(language), formats.using(laboratory.style):
        if contact.user and contact.user.is_active:
            url = absolute_url(f"{reverse('recalls:request-new')}?due=1")
            how = _("Ask for their calibration, and print a packing slip:") + f"\n{url}"
        else:
            how = _("Write to us or call us to arrange their calibration.")
        paragraphs = [
            _("By the intervals that you have chosen, these instruments fall due for calibration:"),
            "\n".join(
                f"- {formats.day(each.due_on)}: {' '.join(str(each).split())}" for each in digest.instruments
            ),
            how,
            "\n".join(filter(None, (laboratory.name, laboratory.phone, laboratory.email))),
            _("To stop these reminders:") + f"\n{absolute_url(choice_path(contact))}",
        ]
        subject = _("%(laboratory)s: instruments due for calibration") % {"laboratory": laboratory.name}
    return subject, "\n\n".join(paragraphs) + "\n"
