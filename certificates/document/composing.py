"""From facts to content: every word and number of a document, in each of its languages."""

from django.conf import settings
from django.urls import reverse
from django.utils import translation

from certificates.content import Content, Facts
from certificates.document.appearance import signature_pictures
from certificates.document.changes import amendment_section
from certificates.document.document_kinds import KINDS
from certificates.document.editions import languages, style_of
from certificates.document.layout import frozen
from certificates.document.sections import edition
from certificates.document.sections.front import replacement
from certificates.document.subject import Amendment, Issue, Subject
from labcal.lab import formats
from labcal.metrology.worksheet.data import JsonObject

# 1 is the first release's, which said more than its facts supported.
FORMAT = 2


def compose(
    facts: Facts, *, kind: str = "certificate", issue: Issue | None = None, amendment: Amendment | None = None
) -> Content:
    """Plain JSON. Without an `issue` it is a draft. It reads nothing from the database."""
    subject = Subject(facts, KINDS[kind], issue)
    url = _public_url(subject)
    printed: JsonObject = {}
    for language in languages(facts["language"]):
        with translation.override(language), formats.using(style_of(facts, language)):
            printed[language] = _printed(subject, url, amendment)
    if amendment:
        _align_changes(list(printed.values()))
    laboratory = facts["laboratory"]
    pictures = {"logo": laboratory["logo"], "mark": subject.accredited and laboratory["accreditation_mark"]}
    return {
        "format": FORMAT,
        "kind": kind,
        "language": facts["language"],
        "draft": issue is None,
        "number": issue.number if issue else "",
        "code": issue.code if issue else "",
        "url": url,
        "stamp": issue.stamp if issue else "",
        "approver": dict(issue.approver) if issue else None,
        "issued_on": issue.issued_on.isoformat() if issue else None,
        "begun_on": subject.period[0].isoformat(),
        "calibrated_on": subject.period[1].isoformat(),
        "due_on": subject.due_on.isoformat() if subject.due_on else None,
        "verdict": subject.verdict,
        "replaces": amendment.previous["number"] if amendment else None,
        "pictures": {name: digest for name, digest in pictures.items() if digest}
        | signature_pictures(subject),
        "facts": facts,
        "printed": printed,
    }


def _align_changes(editions: list[JsonObject]) -> None:
    """Editions are printed side by side. If a translation makes one list more changes, English serves."""
    first, english = (each["sections"][0]["blocks"] for each in (editions[0], editions[-1]))
    rows = [
        len(blocks[-1]["columns"][0]["cells"]) if "columns" in blocks[-1] else 0
        for blocks in (first, english)
    ]
    if rows[0] != rows[1]:
        first[-1] = english[-1]


def _printed(subject: Subject, url: str, amendment: Amendment | None) -> JsonObject:
    words = edition(subject, url)
    if amendment:
        words["replacement"] = frozen(replacement(amendment.previous))
        words["sections"].insert(0, frozen(amendment_section(subject, amendment)))
    return words


def _public_url(subject: Subject) -> str:
    """A sealed PDF must not say `localhost` for ever, so without a public address only a demo has a link."""
    base = settings.LABCAL_URL or (settings.LOCAL_URL if subject.facts["demo"] else "")
    return base + reverse("certificates:verify", args=[subject.issue.code]) if base and subject.issue else ""
