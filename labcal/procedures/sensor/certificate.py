"""A bare RTD or thermocouple, by comparison with a reference."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from certificates.document import curves, results, statements
from certificates.document.layout import Block, Column, Fact, Figure, Paragraph, Report, Role, quantity
from certificates.document.subject import Point, Subject
from instruments.standards.curves import residual_chart
from labcal.metrology.sensors import LETTERS


def report(subject: Subject) -> Report:
    stated = list(curves.stated_in(subject.result))
    groups, unit = [each.group for each in stated], subject.facts["session"]["unit"]
    sensor = subject.instrument["sensor"]
    thermocouple = sensor in LETTERS
    meaning = _(
        "The deviation is the temperature that the reference function of %(standard)s gives for the measured "
        "signal, minus the reference temperature."
    ) % {"standard": "IEC 60584-1" if thermocouple else "IEC 60751"}
    leads = subject.instrument.get("lead_resistance")
    return Report(
        item=statements.setup_facts(subject, "sensor", "diameter"),
        method=[
            Paragraph(
                _(
                    "The sensor was compared with a reference thermometer in a source of stable temperature, "
                    "and its signal was measured with the laboratory's own equipment."
                )
            )
        ],
        conditions=[
            statements.immersion(subject),
            *statements.setup_facts(subject, "wires"),
            quantity(_("Measuring current"), subject.setup.get("current_ma"), "mA", ref_type="gp_current"),
            quantity(_("Lead resistance, taken off"), leads, "Ω"),
            Fact(_("Reference junction"), "0 °C" if thermocouple else ""),
        ],
        results=[
            statements.scale(),
            Paragraph(f"{meaning} {statements.rounding()}"),
            *(results.table_of(subject, group, _columns(group.points, unit, sensor)) for group in groups),
            *statements.of_uncertainty(subject),
            *statements.conformity(subject, unit, judged=_("Deviation")),
            *results.figures_of(groups, quantity=_("Deviation"), unit=unit),
            *(block for each in stated for block in _fit(subject, each)),
        ],
        method_type="gp_temperatureSensor" if thermocouple else "gp_resistanceThermometer",
        annexes=curves.annexes(subject, stated),
    )


def _columns(points: Sequence[Point], unit: str, sensor: str) -> list[Column]:
    name, _symbol, signal_unit = curves.headings(points[0]["signal_unit"])[1]
    return [
        results.nominal_column(points, unit),
        results.shown_column(
            points, "reference", Role.REFERENCE, _("Reference temperature"), unit, sensor=sensor
        ),
        results.shown_column(points, "signal", Role.INDICATION, name, signal_unit),
        results.value_column(points, Role.ERROR, _("Deviation")),
        *results.uncertainty_columns(points),
        *results.conformity_columns(points, unit),
    ]


def _fit(subject: Subject, stated: curves.Stated) -> Iterator[Block]:
    if stated.described is None:
        return
    fit = stated.details["fit"]
    if subject.worksheet.get("method_version", 1) == 1:
        how = _(
            "The sensor's own curve was fitted by unweighted least squares. Its uncertainty is that of the "
            "points, joined by straight lines, combined with the scatter of the fit."
        )
    else:
        how = _(
            "The sensor's own curve was fitted by unweighted least squares. Its uncertainty is that of the "
            "points, propagated through the fit, combined with the scatter of the fit."
        )
    yield Paragraph(how)
    yield from curves.coefficients(stated.described, stated.group)
    if fit["spare_points"]:
        scatter = f"{1000 * fit['residual_u']:.1f}"
        yield quantity(_("Standard deviation of the fit"), scatter, "mK", difference=True)
        yield Figure(residual_chart(fit, **curves.SIZE))
    else:
        yield Paragraph(_("The curve has as many coefficients as points, so there are no residuals to show."))
    yield curves.uncertainty_figure(stated.described, stated.group)
