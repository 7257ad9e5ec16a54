"""The verification of a blackbody (ĐLVN 244:2011): always its record, and for a pass a certificate too."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.document_kinds import VERIFICATION_CERTIFICATE, VERIFICATION_RECORD, Kind
from certificates.document.layout import (
    Block,
    Column,
    Fact,
    Paragraph,
    Report,
    Role,
    Table,
    amount,
    between,
    joined,
    spell,
)
from certificates.document.sections.departures import departures
from certificates.document.subject import Subject
from labcal.metrology.worksheet.data import JsonObject
from labcal.procedures.blackbody.bench import CHECKLIST

REGULATION = "ĐLVN 244:2011"


def kinds(result: JsonObject) -> list[Kind]:
    return [VERIFICATION_RECORD, *([VERIFICATION_CERTIFICATE] if result["verdict"] == "pass" else [])]


def report(subject: Subject) -> Report:
    occasion = statements.setup_facts(subject, "occasion")
    particulars = [
        *statements.setup_facts(subject, "year"),
        Fact(_("Technical characteristics"), _characteristics(subject)),
        *statements.setup_facts(subject, "place_of_use"),
    ]
    conclusions = {
        "pass": _("Passed: the item meets the requirements of %(regulation)s."),
        "fail": _("Failed: the item does not meet the requirements of %(regulation)s."),
    }
    conclusion = conclusions.get(subject.verdict or "", "") % {"regulation": REGULATION}
    if subject.kind.stamped:
        front = [*particulars, *occasion, departures(subject)]
        return Report(front=front, conclusion=conclusion, front_only=True)
    method = _(
        "The blackbody's display was compared with a standard platinum resistance thermometer (SPRT) in its "
        "bath. Its emissivity was found from a radiation thermometer that was set to an emissivity of 1."
    )
    return Report(
        front=occasion,
        item=particulars,
        conclusion=conclusion,
        method=[Fact(_("Regulation"), REGULATION), *([Paragraph(method)] if subject.points else [])],
        results=[_inspection(subject), *_measurements(subject), Fact(_("Conclusion"), conclusion)],
    )


def _characteristics(subject: Subject) -> str:
    item = subject.facts["item"]
    ends = item["range_from"], item["range_to"]
    facts = [
        Fact(_("Range"), between(*ends, item["unit"]) if all(ends) else ""),
        *statements.setup_facts(
            subject, "resolution", *(() if subject.kind.stamped else ("stability", "uniformity"))
        ),
    ]
    listed = "; ".join(f"{fact.label}: {fact.text}" for fact in facts if fact.text)
    return joined((listed, subject.setup.get("characteristics", "")))


def _outcome(passed: bool | None) -> str | None:
    return None if passed is None else "pass" if passed else "fail"


def _inspection(subject: Subject) -> Table:
    outcomes = [_outcome(subject.setup.get(question.key)) for question in CHECKLIST]
    columns = [
        Column(Role.TEXT, _("Requirement"), [str(question.label) for question in CHECKLIST]),
        Column(Role.VERDICT, _("Outcome"), outcomes),
    ]
    return Table(_("External inspection"), columns)


def _measurements(subject: Subject) -> Iterator[Block]:
    points = subject.points
    if not points:
        if subject.verdict == "fail":
            yield Paragraph(_("The item failed the external inspection, so no measurement is reported."))
        return
    columns = [
        results.nominal_column(points, "°C"),
        results.shown_column(points, "reference", Role.REFERENCE, _("SPRT"), "°C"),
        results.shown_column(points, "indication", Role.INDICATION, _("Blackbody"), "°C"),
        results.shown_column(points, "radiation", Role.VALUE, _("Radiation thermometer"), "°C"),
        results.value_column(points, Role.ERROR, _("Error")),
        *results.uncertainty_columns(points),
    ]
    yield statements.scale()
    meaning = _(
        "Each temperature is a mean, with the standard's correction applied. The error is the "
        "blackbody minus the SPRT."
    )
    yield Paragraph(f"{meaning} {statements.rounding()}")
    yield results.table_of(subject, results.Group("", "", points), columns, title=_("Measurements"))
    yield from statements.of_uncertainty(subject)
    yield _criteria(subject.result["criteria"])


def _criteria(criteria: JsonObject) -> Table:
    emissivity, error = criteria["emissivity"], criteria["error"]
    total = f"{spell(error['largest_error'])} + {spell(error['expanded'])} = {amount(error['value'], '°C')}"
    limits = [f"≥ {spell(emissivity['limit'])}", f"≤ {amount(error['limit'], '°C')}"]
    columns = [
        Column(Role.TEXT, _("Test"), [_("Smallest emissivity"), _("Largest error plus U")]),
        Column(Role.NAME, _("Found"), [spell(emissivity["value"]), total]),
        Column(Role.NAME, _("Limit"), limits),
        Column(Role.VERDICT, _("Outcome"), [_outcome(emissivity["passed"]), _outcome(error["passed"])]),
    ]
    return Table(_("Metrological requirements"), columns)
