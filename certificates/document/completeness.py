"""What a document lacks of the list in ISO/IEC 17025:2017 §7.8. Until it lacks nothing, it is refused."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from certificates.content import Content, Facts
from certificates.document import fonts
from certificates.document.document_kinds import KINDS
from certificates.document.procedures import report_of
from certificates.document.sections.traceability import is_certified
from certificates.document.subject import Subject
from labcal.lab import canonical, formats

CHARACTERS_NAMED = 10


def missing_items(content: Content) -> list[str]:
    """Sentences in the active language, each saying what to enter and where. A draft's number is not one."""
    subject = Subject(content["facts"], KINDS[content["kind"]])
    with formats.using(formats.Style(**subject.facts["style"])):
        return [*_parties(subject.facts), *_work(subject), *report_of(subject).missing, *_letters(content)]


def _parties(facts: Facts) -> Iterator[str]:
    laboratory, customer, item = facts["laboratory"], facts["customer"], facts["item"]
    if not _given(laboratory["name"], laboratory["address"]):
        yield _("The laboratory's name and address: a manager enters them in the laboratory's profile.")
    if customer and not _given(customer["name"], customer["address"]):
        yield _("The customer's name and address: enter them on the customer's page.")
    if customer and not _given(customer["contact"]):
        yield _("The customer's contact: add one on the customer's page.")
    if not _given(item["description"], item["serial_number"] or item["asset_number"]):
        yield _(
            "The item's description, and its serial or asset number: enter them on the instrument's page."
        )
    if not _given(item["condition"] or facts["session"]["inspection"]):
        yield _("The item's condition: enter the visual inspection in the session's set-up.")


def _work(subject: Subject) -> Iterator[str]:
    facts = subject.facts
    if not _given(*(person["name"] for person in subject.technicians)):
        yield _("The name of the person who did the work: a manager enters it on their page.")
    if not _given(facts["method"]["title"], facts["method"]["document_number"]):
        yield _("The method's title and document number: a manager enters them on the method's page.")
    rooms = [room or {} for room in subject.at_each_visit("environment")]
    if any(room.get(key) is None for room in rooms for key in ("temperature", "humidity")):
        yield _("The ambient temperature and humidity of each day: enter them in the session's conditions.")
    if not subject.points and not subject.verdict:
        yield _("The results: the session has no point that can be computed.")
    standards = [each for each in facts["standards"] if not each["monitor"]]
    if subject.points and not standards:
        yield _("Traceability: choose the standards in the session's conditions.")
    for standard in standards:
        if not is_certified(standard):
            yield _(
                "Traceability: %(name)s had no calibration on that day. Enter it on the standard's page."
            ) % {"name": standard["description"]}


def _letters(content: Content) -> Iterator[str]:
    if lacking := fonts.unprintable(canonical.dumps(content["printed"])):
        yield _(
            "No font has these characters, so they would print as empty boxes: %(characters)s. Change the "
            "text, or have the administrator put a font that has them in the data folder's “fonts”."
        ) % {"characters": " ".join(lacking[:CHARACTERS_NAMED])}


def _given(*texts: str | None) -> bool:
    return all(text and text.strip() for text in texts)
