"""A reference that is read as a signal: its calibration's curve turns Ω, mV or A into °C."""

import datetime

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.phrases import phrase as _
from labcal.metrology.sensors import OutsideRange
from labcal.metrology.standards.drift import Change, drift
from labcal.metrology.standards.use import (
    add_drift,
    add_resolution,
    calibration_term,
    called,
    require_in_order,
    use_standard,
)
from labcal.metrology.worksheet.standards import Calibration, Standard


def temperature_of_signal(
    budget: BudgetBuilder,
    reference: Standard,
    readout: Standard | None,
    day: datetime.date,
    mean: float | None,
) -> float | None:
    """`budget` holds the readings' repeatability. Afterwards it holds every term, contributing in °C."""
    signal = _corrected(budget, reference, readout, day, mean)
    record = require_in_order(budget, "reference", reference, day)
    if record is None or signal is None:
        return None
    curve = record.in_force.curve
    assert curve is not None
    t = indicated(record.in_force, signal)
    if t is None:
        message = _(
            "%(name)s is used at %(x)s %(unit)s, outside its curve's range of %(low)s °C to %(high)s °C.",
            name=called("reference", reference),
            x=signal,
            unit=reference.unit,
            low=curve.low,
            high=curve.high,
        )
        budget.lack("outside-certified-range", message)
        return None
    slope = curve.function.slope(t)
    add_drift(budget, "reference", reference, drift(record, signal, change_of_curve(signal)))
    add_resolution(budget, "reference", reference)
    budget.scale(1 / slope)
    origin = _("U/k of the curve of %(date)s", date=record.in_force.date)
    budget.add(calibration_term("reference", float(curve.u(t)), origin, "°C"))
    return t


def _corrected(
    budget: BudgetBuilder,
    reference: Standard,
    readout: Standard | None,
    day: datetime.date,
    mean: float | None,
) -> float | None:
    if readout is None:
        message = _(
            "The reference is read in %(unit)s, but the budget has no terms for what reads it.",
            unit=reference.unit,
        )
        budget.warn("no-readout", message, _("Choose a readout, unless the two were calibrated together."))
        return mean
    if readout.unit != reference.unit:
        message = _(
            "%(name)s is certified in %(unit)s, but the reference is read in %(signal)s.",
            name=called("readout", readout),
            unit=readout.unit,
            signal=reference.unit,
        )
        budget.lack("outside-certified-range", message, _("Choose a readout that is certified in that unit."))
        return None
    correction = use_standard(budget, "readout", readout, day, mean)
    return None if mean is None or correction is None else mean + correction


def indicated(calibration: Calibration, signal: float) -> float | None:
    """The temperature by its curve, if that covers the signal."""
    try:
        return calibration.curve.function.temperature(signal) if calibration.curve else None
    except OutsideRange:
        return None


def shift(signal: float, earlier: Calibration, later: Calibration) -> float | None:
    """The change of the indicated temperature between two curves, in the signal's unit like any drift."""
    before, after = indicated(earlier, signal), indicated(later, signal)
    if later.curve is None or before is None or after is None:
        return None
    return (after - before) * later.curve.function.slope(after)


def change_of_curve(signal: float) -> Change:
    return lambda earlier, later: None if later.adjusted else shift(signal, earlier, later)
