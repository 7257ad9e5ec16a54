"""`thermometer-comparison`: a thermometer with a display, against a reference (NIMT TM/CG01/TT01/V04).

correction = (mean reference + its correction) − mean instrument
"""

from collections.abc import Collection
from typing import Literal

from labcal.metrology.draft import Draft
from labcal.metrology.nominal import check_nominal
from labcal.metrology.phrases import phrase as _
from labcal.metrology.procedures.comparison import (
    ComparisonPoint,
    ComparisonSheet,
    check_preparation,
    compare,
)
from labcal.metrology.procedures.pointwise import Measured
from labcal.metrology.procedures.probe import Probe, add_probe
from labcal.metrology.readings import add_readings
from labcal.metrology.reporting import Measurand
from labcal.metrology.result import Result
from labcal.metrology.setting import Setting
from labcal.metrology.sources import add_source
from labcal.metrology.standards.reference import read_reference
from labcal.metrology.terms import rectangular
from labcal.metrology.units import DEGREE, from_celsius, to_celsius
from labcal.metrology.worksheet.blocks import Environment
from labcal.metrology.worksheet.fields import NotNegative, Positive

LEAST_READINGS = 3
WARM_UP_MINUTES = 30
METHOD_RANGE = (-80, 960)


class Thermometer(Probe):
    thermocouple_keys = (*Probe.thermocouple_keys, "junction_coefficient")

    resolution: Positive | None = None
    junction_coefficient: NotNegative | None = None


class ThermometerSheet(ComparisonSheet[ComparisonPoint]):
    procedure: Literal["thermometer-comparison"]
    instrument: Thermometer


Sheet = ThermometerSheet


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    return compare(sheet, measure, only)


def measure(setting: Setting[Sheet, ComparisonPoint]) -> Measured:
    point, thermometer, draft = setting.point, setting.sheet.instrument, Draft()
    unit = thermometer.unit
    nominal = to_celsius(point.nominal, unit)

    # The terms in °C.
    reference = read_reference(
        draft, setting, point.reference, nominal=nominal, least=LEAST_READINGS, sensor=thermometer.sensor
    )
    add_source(draft, setting.source, nominal, setting.date)
    add_probe(draft, thermometer, setting.source, setting.environment, nominal)
    if thermometer.is_thermocouple:
        _add_internal_junction(draft, thermometer, setting.environment)
    draft.scale(DEGREE[unit])

    # The terms in the instrument's unit.
    indication = add_readings(
        draft,
        "instrument",
        point.instrument,
        least=LEAST_READINGS,
        type_a=setting.policy.type_a,
        unit=unit,
        resolution=thermometer.resolution,
        factor=-1,
    )
    draft.require_resolution(thermometer.resolution, unit, factor=-1)

    check_nominal(draft, setting.rules, nominal, unit, reference)
    check_preparation(draft, thermometer.acclimatising_hours, thermometer.warm_up_minutes, WARM_UP_MINUTES)
    check_method_range(draft, nominal)

    true = None if reference is None else from_celsius(reference, unit)
    found = None
    if true is not None and indication is not None:
        found = Measurand(
            nominal=point.nominal,
            value=true - indication,
            unit=unit,
            quantity="correction",
            celsius=nominal,
            sensor=thermometer.sensor,
            indication=indication,
            resolution=thermometer.resolution,
        )
    value = found.value if found else None
    visit = setting.visit(point.nominal, unit, draft, reference=true, indication=indication, value=value)
    return Measured(setting.label(point.nominal, unit), visit, draft, found)


def check_method_range(draft: Draft, nominal: float) -> None:
    if not METHOD_RANGE[0] <= nominal <= METHOD_RANGE[1]:
        message = _("The method covers −80 °C to 960 °C, and this point lies outside that range.")
        draft.warn("departure-from-method", message, _("The certificate will state it as a departure."))


def _add_internal_junction(draft: Draft, thermometer: Thermometer, environment: Environment) -> None:
    name = _("Internal reference junction")
    coefficient, swing = thermometer.junction_coefficient, environment.temperature_half_width
    if coefficient is None:
        draft.lack(
            "missing-term", _("The temperature coefficient of the internal reference junction is not given.")
        )
    if swing is None:
        message = _("The internal reference junction's term needs the half-width of the room's temperature.")
        draft.lack("missing-term", message, _("Enter it with the environment."))
    if coefficient is not None and swing is not None:
        origin = _(
            "%(coefficient)s °C per °C, in a room within ±%(swing)s °C", coefficient=coefficient, swing=swing
        )
        draft.add(rectangular("instrument.junction", name, coefficient * swing, origin))
