"""Whether an SPRT's fixed points agree with one another. It finds errors of about 0.1 K or more."""

from collections.abc import Iterator, Sequence

from labcal.metrology.curves.subranges import CELL_TEMPERATURES
from labcal.metrology.findings import Finding, warning
from labcal.metrology.phrases import phrase as _
from labcal.metrology.result import Visit
from labcal.metrology.sensors.its90 import TPW, WR_WITH_MARGIN

# One thermometer's (W − 1)/(Wr − 1) is nearly constant within each of these groups of cells.
GROUPS = (("Ar", "Hg"), tuple(name for name, t in CELL_TEMPERATURES.items() if t > TPW))
LARGEST_DIFFERENCE = 3e-4
# Impurity and strain only lower the ratio, and the reference function is that of very pure platinum.
LARGEST_RATIO = 1.0005
LARGEST_TPW_SPREAD = 0.002  # °C


def consistency(visits: Sequence[Visit], r_tpw_spread: float | None) -> Iterator[Finding]:
    """`visits` are those of one channel and phase."""
    remedy = _("Check that each cell was on its plateau, and that its readings were typed correctly.")
    for group in GROUPS:
        ratios = sorted(
            ((visit.value - 1) / (WR_WITH_MARGIN.signal(visit.reference) - 1), visit.details["fixed_point"])
            for visit in visits
            if visit.details["fixed_point"] in group and visit.value and visit.reference is not None
        )
        if not ratios:
            continue
        (lowest, one), (highest, other) = ratios[0], ratios[-1]
        if highest - lowest > LARGEST_DIFFERENCE:
            message = _(
                "The %(one)s and %(other)s points disagree: their (W − 1)/(Wr − 1) differ by %(difference)s, "
                "and one thermometer's by less than 0.0003.",
                one=one,
                other=other,
                difference=float(f"{highest - lowest:.2g}"),
            )
            yield warning("inconsistent-fixed-points", message, remedy)
        elif highest > LARGEST_RATIO:
            message = _("W at the %(cell)s point is further from 1 than pure platinum's.", cell=other)
            yield warning("beyond-pure-platinum", message, remedy)
    if r_tpw_spread is not None and r_tpw_spread > LARGEST_TPW_SPREAD:
        message = _("R(TPW) moved by %(spread)s mK through the run.", spread=round(1000 * r_tpw_spread, 2))
        yield warning("unstable-tpw", message, _("Check the readings, or anneal the thermometer and repeat."))
