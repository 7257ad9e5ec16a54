"""A document's files, as both its page and the API serve them."""

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from certificates import document
from certificates.models import Certificate
from certificates.review import Review
from labcal.lab import files, malloc, throttle
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse

PREVIEWS_A_MINUTE = 30


def pdf(certificate: Certificate, *, inline: bool = False) -> HttpResponseBase:
    if not hasattr(certificate, "rendition"):
        raise Conflict(_("The PDF is being made. Try again in a few seconds."))
    return files.download(certificate.rendition.pdf, inline=inline)


def dcc(certificate: Certificate) -> HttpResponseBase:
    """Once stored, it stays the XML that is attached to the PDF, whatever a later version would write."""
    if hasattr(certificate, "rendition"):
        return files.download(certificate.rendition.dcc)
    xml = document.dcc_xml(certificate.frozen.content)
    return files.attachment(xml, name=f"{certificate}.xml", media_type="application/xml")


def preview(user: User, review: Review, kind: str = "") -> HttpResponseBase:
    """A draft of one of the documents that approval would issue; by default the first."""
    throttle.require(f"previews by {user.pk}", limit=PREVIEWS_A_MINUTE, seconds=60)
    draft = review.drafts.get(kind or next(iter(review.drafts), ""))
    if draft is None:
        refuse(_("There is no such document to preview. A preview needs a result without blockers."))
    try:
        content = document.render_pdf(draft)
    except (OSError, ValueError) as error:  # A system library is missing, or a stored picture is damaged.
        refuse(_("The preview could not be made: %(cause)s") % {"cause": error})
    malloc.release()
    name = f"draft-{review.session.number}.pdf"
    return files.attachment(content, name=name, media_type="application/pdf", inline=True)
