"""Lines and sentences that several procedures print."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from certificates.document.front import joined
from certificates.document.layout import Block, Fact, Paragraph, quantity
from certificates.document.sections import between
from certificates.document.subject import Subject
from instruments.register.tolerances import describe
from instruments.sessions import procedures
from instruments.sessions.fields import described

DECISION_RULES = {
    "simple": gettext_lazy(
        "Simple acceptance (ILAC G8). Pass: the error is within the tolerance. Fail: it is not. "
        "The uncertainty is not taken into account."
    ),
    "guarded-binary": gettext_lazy(
        "Binary, with a guard band of U (ILAC G8). Pass: the error is inside the tolerance by U or more. "
        "Fail: it is not."
    ),
    "guarded-nonbinary": gettext_lazy(
        "Non-binary, with a guard band of U (ILAC G8). Pass: the error is inside the tolerance by U or more. "
        "Conditional pass: it is inside by less than U. Conditional fail: it is outside by no more than U. "
        "Fail: it is outside by more than U."
    ),
    "probability": gettext_lazy(
        "Probability of conformity (JCGM 106). Pass: the error lies within the tolerance with a probability "
        "of at least 95 percent. Fail: it does not."
    ),
}


def setup_facts(subject: Subject, *keys: str) -> list[Fact]:
    """Fields of the set-up, in the bench page's words: those named, else those marked `printed`."""
    declared = procedures.named(subject.facts["procedure"]).setup
    found = described(declared, subject.setup, subject.facts["session"]["unit"])
    return [Fact(str(f.label), text) for f, text in found if (f.key in keys if keys else f.printed)]


def display_facts(subject: Subject) -> list[Fact]:
    """Range, resolution and channels of an instrument that shows a temperature."""
    item, session = subject.facts["item"], subject.facts["session"]
    ends = item["range_from"], item["range_to"]
    return [
        Fact(_("Range"), between(*ends, item["unit"]) if all(ends) else ""),
        quantity(_("Resolution"), subject.setup.get("resolution"), session["unit"], difference=True),
        Fact(_("Channel"), ", ".join(session["channels"]) or _("Single channel")),
    ]


def immersion(subject: Subject) -> Fact:
    return quantity(_("Immersion depth"), subject.setup.get("immersion"), "mm", ref_type="gp_immersionDepth")


def scale() -> Paragraph:
    return Paragraph(_("Temperatures are given on the International Temperature Scale of 1990 (ITS-90)."))


def uncertainty() -> Paragraph:
    return Paragraph(
        _(
            "The expanded uncertainty U is the combined standard uncertainty multiplied by the coverage "
            "factor k, for the coverage probability p. It was evaluated according to JCGM 100 (GUM) and "
            "EA-4/02, and does not include the item's long-term drift."
        ),
        ref_type="basic_uncertainty",
    )


def conformity(subject: Subject, unit: str) -> Sequence[Block]:
    """The tolerance and the decision rule (ISO/IEC 17025:2017 §7.8.6.2), where there is a verdict."""
    if not any(point.get("verdict") for point in subject.points):
        return []
    usual = subject.instrument.get("tolerance")
    tolerances = [describe(point.get("tolerance") or usual, unit) for point in subject.worksheet["points"]]
    rule = subject.worksheet.get("policy", {}).get("decision_rule", "guarded-nonbinary")
    unjudged = not all(point.get("verdict") for point in subject.points)
    return [
        Fact(_("Tolerance"), joined(dict.fromkeys(tolerances), "; "), ref_type="basic_conformity"),
        Fact(_("Decision rule"), str(DECISION_RULES[rule]), ref_type="basic_conformity"),
        *(
            [Paragraph(_("No tolerance applies to a result marked –."), "basic_conformity")]
            if unjudged
            else []
        ),
    ]
