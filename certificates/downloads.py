"""A document's files, as both its page and the API serve them."""

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from certificates import document
from certificates.models import Certificate
from certificates.print_file import joined
from certificates.review import Review
from certificates.selectors import jobs
from instruments.register.models import Job
from labcal.lab import files, malloc, throttle
from labcal.lab.models import User
from labcal.lab.service import Conflict, refuse

PREVIEWS_A_MINUTE = 30
PRINT_FILES_A_MINUTE = 10
MAX_PRINTED = 1000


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


def print_file(user: User, job: Job, *, two_sided: bool) -> HttpResponseBase:
    """All the job's documents in force, or a refusal: none is left out in silence."""
    documents = list(jobs.in_force(job).select_related("rendition__pdf")[: MAX_PRINTED + 1])
    if not documents:
        refuse(_("There is no certificate to download."))
    if len(documents) > MAX_PRINTED:
        refuse(_("One PDF holds at most %(limit)d documents. Download the ZIP.") % {"limit": MAX_PRINTED})
    if owed := ", ".join(each.number for each in documents if not hasattr(each, "rendition")):
        raise Conflict(_("Still being made: %(numbers)s. Try again in a few seconds.") % {"numbers": owed})
    throttle.require(f"print files by {user.pk}", limit=PRINT_FILES_A_MINUTE, seconds=60)
    content = joined((files.read(each.rendition.pdf) for each in documents), two_sided=two_sided)
    malloc.release()
    return files.attachment(content, name=f"{job}.pdf", media_type="application/pdf", inline=True)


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
