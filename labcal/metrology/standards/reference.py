"""The reference temperature at a point, with the terms of the reference and of its readout."""

import datetime
from collections.abc import Sequence

from labcal.metrology.draft import Draft
from labcal.metrology.memory import remember
from labcal.metrology.phrases import phrase as _
from labcal.metrology.readings import add_readings
from labcal.metrology.setting import AnySetting
from labcal.metrology.standards.drift import change_of_correction, drift
from labcal.metrology.standards.signal import temperature_of_signal
from labcal.metrology.standards.thermocouple import add_reference_thermocouple
from labcal.metrology.standards.use import (
    add_drift,
    add_resolution,
    calibration_term,
    called,
    require_in_order,
    use_standard,
)
from labcal.metrology.terms import rectangular
from labcal.metrology.worksheet.blocks import TypeA
from labcal.metrology.worksheet.standards import Standard

# The units that these two roles take, in every procedure that has them.
REFERENCE_ROLES = {"reference": ("°C", "Ω", "mV", "A"), "readout": ("°C", "Ω", "mV", "A")}


def read_reference(
    draft: Draft,
    setting: AnySetting,
    readings: Sequence[float],
    *,
    nominal: float,
    least: int,
    sensor: str | None = None,
    type_a: TypeA | None = None,
) -> float | None:
    """The corrected reference temperature in °C. The nominal, and every term that it adds, is in °C."""
    reference, readout = setting.standards["reference"], setting.standards.get("readout")
    own = Draft()
    mean = add_readings(
        own,
        "reference",
        readings,
        least=least,
        type_a=type_a or setting.policy.type_a,
        unit=reference.unit,
        resolution=reference.resolution,
    )
    if reference.unit != "°C":
        t = temperature_of_signal(own, reference, readout, setting.date, mean)
    else:
        day = setting.date
        correction = use_standard(own, "reference", reference, day, mean, sensor)
        if readout:
            own.include(remember((_readout_terms, readout.digest, day), lambda: _readout_terms(readout, day)))
        t = None if mean is None or correction is None else mean + correction
    draft.include(own)
    add_reference_thermocouple(draft, setting, nominal, t)
    return t


def _readout_terms(readout: Standard, day: datetime.date) -> Draft:
    """The signal behind a reading in °C is unknown, so each term is the worst over the certificate."""
    draft, unit = Draft(), readout.unit
    if readout.sensitivity is None and unit != "°C":
        message = _(
            "%(name)s has no sensitivity, in °C per %(unit)s.", name=called("readout", readout), unit=unit
        )
        draft.lack("missing-term", message, _("Enter it with the standard."))
    record = require_in_order(draft, "readout", readout, day)
    if record is None:
        return draft
    points, date = record.in_force.points, record.in_force.date
    origin = _("largest U/k in the calibration of %(date)s", date=date)
    draft.add(calibration_term("readout", max(p.expanded / p.k for p in points), origin, unit))
    drifts = [drift(record, p.at, change_of_correction(p.at, unit, p.sensor, p.range)) for p in points]
    known = [found for found in drifts if found]
    largest = max(known, key=lambda found: found.half_width) if len(known) == len(drifts) else None
    add_drift(draft, "readout", readout, largest)
    origin = _("largest correction in the calibration of %(date)s", date=date)
    unapplied = max(abs(p.correction) for p in points)
    draft.add(
        rectangular("readout.correction", _("Readout: correction not applied"), unapplied, origin, unit)
    )
    add_resolution(draft, "readout", readout)
    draft.scale(readout.sensitivity or 1.0)
    return draft
