"""`radiation-thermometer`: a pyrometer or infrared thermometer, against a blackbody or a strip lamp.

correction = what an ideal instrument would read − mean instrument
"""

from collections.abc import Collection
from typing import Annotated, Literal

from labcal.metrology.curves.emissivity import IdealReading, ideal_reading
from labcal.metrology.draft import Draft
from labcal.metrology.nominal import check_nominal
from labcal.metrology.phrases import phrase as _
from labcal.metrology.procedures.comparison import (
    ComparedInstrument,
    ComparisonPoint,
    ComparisonSheet,
    check_preparation,
    compare,
)
from labcal.metrology.procedures.pointwise import Measured
from labcal.metrology.procedures.probe import ROOM_CELSIUS
from labcal.metrology.procedures.thermometer import WARM_UP_MINUTES
from labcal.metrology.readings import add_readings
from labcal.metrology.reporting import Measurand
from labcal.metrology.result import Result
from labcal.metrology.sensors import OutsideRange
from labcal.metrology.setting import Setting
from labcal.metrology.sources import add_source
from labcal.metrology.standards.reference import read_reference
from labcal.metrology.terms import rectangular
from labcal.metrology.units import DEGREE, from_celsius, to_celsius
from labcal.metrology.worksheet.blocks import Source
from labcal.metrology.worksheet.fields import (
    EmissivitySetting,
    NotNegative,
    Positive,
    Wavelength,
    Within,
    since,
)

LEAST_READINGS = 4


class RadiantSource(Source):
    emissivity: Annotated[float, Within(ge=None, gt=0, le=1)] | None = None
    emissivity_half_width: Annotated[float, Within(ge=0, le=1)] | None = None


class RadiationThermometer(ComparedInstrument):
    resolution: Positive | None = None
    wavelength: Wavelength | None = None
    wavelength_half_width: Annotated[float, Within(ge=0, le=100)] | None = since(2)
    emissivity: EmissivitySetting = 1.0
    size_of_source: NotNegative | None = None


class RadiationPoint(ComparisonPoint):
    source: RadiantSource | None = None


class RadiationSheet(ComparisonSheet[RadiationPoint]):
    takes_radiation_reference = True

    procedure: Literal["radiation-thermometer"]
    instrument: RadiationThermometer
    source: RadiantSource | None = None


Sheet = RadiationSheet
PointSetting = Setting[Sheet, RadiationPoint]


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    return compare(sheet, measure, only)


def measure(setting: PointSetting) -> Measured:
    point, thermometer, draft = setting.point, setting.sheet.instrument, Draft()
    unit = thermometer.unit
    nominal = to_celsius(point.nominal, unit)

    # The terms of the source's temperature, and then of the ideal reading, in °C.
    reference = read_reference(draft, setting, point.reference, least=LEAST_READINGS)
    add_source(draft, setting.source, nominal, setting.date)
    ideal = _ideal_reading(draft, setting, reference)
    draft.scale(ideal.per_source_degree if ideal else 1.0)
    _add_radiation_terms(draft, setting, ideal)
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

    true = from_celsius(ideal.t, unit) if ideal else None
    source = None if reference is None else from_celsius(reference, unit)
    details = {"source_temperature": source}
    found = None
    if source is not None and true is not None and indication is not None:
        found = Measurand(
            nominal=point.nominal,
            value=true - indication,
            unit=unit,
            quantity="correction",
            celsius=nominal,
            indication=indication,
            resolution=thermometer.resolution,
            also_shown={"source_temperature": (source, 1.0)},
            details=details,
        )
    value = found.value if found else None
    visit = setting.visit(
        point.nominal, unit, draft, reference=true, indication=indication, value=value, details=details
    )
    return Measured(setting.label(point.nominal, unit), visit, draft, found)


def _ideal_reading(draft: Draft, setting: PointSetting, reference: float | None) -> IdealReading | None:
    thermometer, source, room = setting.sheet.instrument, setting.source, setting.environment.temperature
    if thermometer.wavelength is None:
        draft.lack("missing-term", _("The instrument's wavelength is not given."))
    if source and source.emissivity is None:
        draft.lack("missing-term", _("The source's emissivity is not given."), _("Enter it with the source."))
    if source and source.kind == "lamp" and source.emissivity not in (None, 1):
        message = _("A lamp's certificate gives radiance temperature, so its emissivity here is 1.")
        draft.warn("lamp-emissivity", message, _("Set the source's emissivity to 1."))
    if room is None:
        draft.warn("room-not-given", _("The room's temperature is not given, so 23 °C is assumed."))
    if reference is None or thermometer.wavelength is None or source is None or source.emissivity is None:
        return None
    try:
        return ideal_reading(
            source=reference,
            room=ROOM_CELSIUS if room is None else room,
            source_emissivity=source.emissivity,
            setting=thermometer.emissivity,
            wavelength=thermometer.wavelength,
        )
    except OutsideRange:
        message = _("At this wavelength and emissivity setting, no temperature gives the source's radiance.")
        draft.lack("outside-sensor-range", message, _("Check the wavelength and both emissivities."))
        return None


def _add_radiation_terms(draft: Draft, setting: PointSetting, ideal: IdealReading | None) -> None:
    name = _("Emissivity of the source")
    if setting.source and (half_width := setting.source.emissivity_half_width) is not None:
        term = rectangular("source.emissivity", name, half_width, _("half-width %(a)s", a=half_width), "")
        draft.add(term.times(ideal.per_source_emissivity if ideal else 0.0))
    elif setting.source:
        message = _("A required term has no input: %(name)s.", name=name)
        draft.lack("missing-term", message, _("Enter its half-width with the source."))
    swing, per_degree = setting.environment.temperature_half_width, ideal.per_room_degree if ideal else 0.0
    draft.require_half_width(
        "environment.temperature", _("Reflected radiation of the room"), swing, per_degree
    )
    size = setting.sheet.instrument.size_of_source
    draft.require_half_width("instrument.size_of_source", _("Size-of-source effect"), size)
