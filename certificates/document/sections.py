"""The sections that every document has (ISO/IEC 17025:2017 §7.8), around what its procedure adds."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from certificates.document.front import front_page, joined
from certificates.document.layout import (
    Block,
    Column,
    Fact,
    Paragraph,
    Report,
    Role,
    Section,
    Table,
    amount,
    frozen,
    plain,
    spell,
)
from certificates.document.subject import Subject
from certificates.document.tables import report_of
from instruments.standards.models import Source
from labcal.lab import formats


def edition(subject: Subject, url: str = "") -> dict[str, Any]:
    """The whole document in the active language and style, as plain JSON."""
    report = report_of(subject)
    remarks = subject.facts["session"]["remarks"]
    sections = [
        Section(_("The item"), _item(subject, report), "item"),
        Section(_("Method"), _method(subject, report), "method"),
        Section(_("Conditions"), _conditions(subject, report), "conditions"),
        Section(_("Traceability"), _traceability(subject), "traceability"),
        Section(_("Results"), report.results, "results"),
        Section(_("Remarks"), [Paragraph(remarks)] if remarks else [], "remarks"),
        *report.annexes,
    ]
    words = frozen({**front_page(subject, report, url), "sections": [] if report.front_only else sections})
    return {**words, "sections": [section for section in words["sections"] if section["blocks"]]}


def environment(subject: Subject, key: str) -> list[Decimal]:
    """One quantity of the room, as it was recorded at each visit."""
    rooms = [room or {} for room in subject.at_each_visit("environment")]
    return [Decimal(plain(room[key])) for room in rooms if room.get(key) is not None]


def ambient_range(subject: Subject) -> tuple[Decimal, Decimal] | None:
    """The lowest and highest temperature of the room, its stated variation included."""
    ends = [
        Decimal(plain(room["temperature"])) + side * Decimal(plain(room.get("temperature_half_width") or 0))
        for room in subject.at_each_visit("environment")
        if room and room.get("temperature") is not None
        for side in (-1, 1)
    ]
    return (min(ends), max(ends)) if ends else None


def between(low: object, high: object, unit: str) -> str:
    if Decimal(plain(low)) == Decimal(plain(high)):
        return amount(low, unit)
    return _("%(low)s to %(high)s") % {"low": amount(low, unit), "high": amount(high, unit)}


def _item(subject: Subject, report: Report) -> list[Block]:
    item, session = subject.facts["item"], subject.facts["session"]
    return [
        *report.item,
        Fact(_("Accessories"), item["accessories"]),
        Fact(_("Condition on receipt"), item["condition"]),
        Fact(_("Visual inspection"), session["inspection"]),
        Fact(_("Adjustment or repair"), session["adjustment"] or _no_adjustment(subject)),
    ]


def _no_adjustment(subject: Subject) -> str:
    if any(point.get("phase") == "as-left" for point in subject.points):
        return _("The results are given as found and as left")
    return "" if subject.kind.verification else _("None was made")


def _method(subject: Subject, report: Report) -> list[Block]:
    method = subject.facts["method"]
    name = _("%(document_number)s, revision %(revision)s: %(title)s") % method
    departures = joined((subject.facts["session"]["departures"], *_departures(subject)))
    return [
        Fact(_("Procedure"), name),
        Fact(_("Departures from the method"), departures or _("None")),
        *([Paragraph(method["description"])] if method["description"] else []),
        *report.method,
    ]


def _departures(subject: Subject) -> Iterator[str]:
    """Those that the budget service found. A frozen result words them in English."""
    visits = subject.worksheet.get("points", ())
    for finding in subject.result["findings"]:
        if finding["code"] == "departure-from-method":
            unit = subject.facts["session"]["unit"]
            places = dict.fromkeys(amount(visits[index]["nominal"], unit) for index in finding["points"])
            yield joined(("; ".join(places), _(finding["message"])), ": ")


def _conditions(subject: Subject, report: Report) -> list[Block]:
    humidity = environment(subject, "humidity")
    sources = (
        f"{Source.Kind(source['kind']).label}: {_equipment(source)}" for source in subject.facts["sources"]
    )
    return [
        Fact(_("Ambient temperature"), _ambient(subject), ref_type="basic_temperature"),
        Fact(
            _("Relative humidity"),
            between(min(humidity), max(humidity), "%") if humidity else "",
            ref_type="basic_humidityRelative",
        ),
        Fact(_("Temperature source"), joined(sources)),
        *report.conditions,
    ]


def _ambient(subject: Subject) -> str:
    ends, middles = ambient_range(subject), set(environment(subject, "temperature"))
    if ends is None:
        return ""
    if len(middles) == 1 and ends[0] != ends[1]:
        middle, half = middles.pop(), max(environment(subject, "temperature_half_width"))
        # Adding the other's zero gives both the same number of decimals.
        return f"({spell(middle + 0 * half)} ± {spell(half + 0 * middle)})\xa0°C"
    return between(*ends, "°C")


def _traceability(subject: Subject) -> list[Block]:
    # A monitor's functions usually share one certificate.
    lines = {(_equipment(s), s["function"], s["certificate_number"]): s for s in subject.facts["standards"]}
    standards = list(lines.values())
    if not standards:
        return []
    columns = [
        Column(
            Role.TEXT, _("Standard"), [joined((s["description"], s["function"]), ", ") for s in standards]
        ),
        Column(Role.TEXT, _("Identification"), [_identification(each) for each in standards]),
        Column(Role.TEXT, _("Certificate no."), [each["certificate_number"] for each in standards]),
        Column(Role.TEXT, _("Issued by"), [each["issuer"] for each in standards]),
        Column(Role.NAME, _("Due date"), [formats.day(each["due_on"]) for each in standards]),
    ]
    statement = _(
        "The results are traceable to the International System of Units (SI) through these standards "
        "and their certificates."
    )
    return [Paragraph(statement), Table("", columns, keys=2)]


def _identification(equipment: dict[str, str]) -> str:
    return joined((joined((equipment["maker"], equipment["model"]), " "), equipment["identity"]))


def _equipment(equipment: dict[str, str]) -> str:
    make = joined((equipment["maker"], equipment["model"]), " ")
    return joined((equipment["description"], make, equipment["identity"]), ", ")
