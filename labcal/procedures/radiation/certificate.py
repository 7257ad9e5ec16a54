"""An optical pyrometer or infrared thermometer, against a blackbody or a strip lamp."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from certificates.document import results, statements
from certificates.document.layout import Column, Fact, Paragraph, Report, Role, amount, plain, quantity, spell
from certificates.document.subject import Point, Subject


def report(subject: Subject) -> Report:
    unit, groups = subject.facts["session"]["unit"], results.groups_of(subject.points)
    sources = [source for source in subject.at_each_visit("source") if source]
    emissivities = dict.fromkeys(spell(plain(each["emissivity"])) for each in sources if "emissivity" in each)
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
        method=[Paragraph(words) for words in dict.fromkeys(_method(subject))],
        conditions=[
            quantity(_("Emissivity setting"), subject.instrument.get("emissivity")),
            Fact(_("Emissivity of the source"), "; ".join(emissivities)),
            quantity(_("Distance to the source"), subject.setup.get("distance"), "mm"),
            quantity(_("Aperture of the source"), subject.setup.get("aperture"), "mm"),
        ],
        results=[
            statements.scale(),
            Paragraph(f"{meaning} {statements.rounding()}"),
            *(results.table_of(subject, group, _columns(group.points, unit)) for group in groups),
            *statements.of_uncertainty(subject),
            *statements.conformity(subject, unit),
            *results.figures_of(groups, quantity=_("Correction"), unit=unit),
        ],
    )


def _method(subject: Subject) -> Iterator[str]:
    usual = subject.worksheet.get("standards", {})
    for source, own in zip(subject.at_each_visit("source"), subject.at_each_visit("standards"), strict=True):
        radiation = (usual | (own or {})).get("reference", {}).get("radiation")
        if radiation:
            yield _(
                "The reference was a radiation thermometer, at %(wavelength)s and with an emissivity setting "
                "of %(emissivity)s. The source's temperature was calculated from its corrected reading, the "
                "source's emissivity and the room's temperature."
            ) % {
                "wavelength": amount(plain(radiation["wavelength"]), "µm"),
                "emissivity": spell(plain(radiation.get("emissivity", 1))),
            }
        elif source and source["kind"] == "lamp":
            yield _("The item was aimed at a tungsten strip lamp of known radiance temperature.")
        elif source:
            yield _("The item was aimed at a blackbody source whose temperature a reference measured.")


def _columns(points: Sequence[Point], unit: str) -> list[Column]:
    read = results.shown_column(points, "reference_reading", Role.VALUE, _("Reference's reading"), unit)
    source = results.shown_column(points, "source_temperature", Role.VALUE, _("Source temperature"), unit)
    before = [read, source] if any(read.values) else [source]
    return results.correction_columns(points, unit, _("Ideal reading"), *before)
