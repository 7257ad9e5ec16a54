"""An optical pyrometer or infrared thermometer, against a blackbody or a strip lamp."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.layout import Column, Fact, Paragraph, Report, Role, plain, quantity, spell
from certificates.document.subject import Point, Subject


def report(subject: Subject) -> Report:
    unit, groups = subject.facts["session"]["unit"], results.groups_of(subject.points)
    sources = [source for source in subject.at_each_visit("source") if source]
    emissivities = dict.fromkeys(spell(plain(each["emissivity"])) for each in sources if "emissivity" in each)
    methods = {
        "lamp": _("The item was aimed at a tungsten strip lamp of known radiance temperature."),
        "blackbody": _("The item was aimed at a blackbody source whose temperature a reference measured."),
    }
    meaning = _(
        "The ideal reading is what a perfect instrument with this wavelength and emissivity setting would "
        "show, given the source's emissivity and the room's temperature. The correction is the ideal reading "
        "minus the indication: add it to a reading. It holds for this setting, distance and aperture."
    )
    return Report(
        item=[
            *statements.display_facts(subject),
            quantity(_("Effective wavelength"), subject.instrument.get("wavelength"), "µm"),
            *statements.setup_facts(subject, "spectral_band"),
        ],
        method=[
            Paragraph(words) for kind, words in methods.items() if any(s["kind"] == kind for s in sources)
        ],
        conditions=[
            quantity(_("Emissivity setting"), subject.instrument.get("emissivity", 1)),
            Fact(_("Emissivity of the source"), "; ".join(emissivities)),
            quantity(_("Distance to the source"), subject.setup.get("distance"), "mm"),
            quantity(_("Aperture of the source"), subject.setup.get("aperture"), "mm"),
        ],
        results=[
            statements.scale(),
            Paragraph(meaning),
            *(results.table_of(subject, group, _columns(group.points, unit)) for group in groups),
            statements.uncertainty(),
            *statements.conformity(subject, unit),
            *results.figures_of(groups, quantity=_("Correction"), unit=unit),
        ],
    )


def _columns(points: Sequence[Point], unit: str) -> list[Column]:
    return [
        results.nominal_column(points, unit),
        results.shown_column(points, "source_temperature", Role.VALUE, _("Source temperature"), unit),
        results.shown_column(points, "reference", Role.REFERENCE, _("Ideal reading"), unit),
        results.shown_column(points, "indication", Role.INDICATION, _("Indication"), unit),
        results.value_column(points, Role.CORRECTION, _("Correction")),
        *results.uncertainty_columns(points),
        *results.conformity_columns(points, unit),
    ]
