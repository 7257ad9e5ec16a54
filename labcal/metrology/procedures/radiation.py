"""`radiation-thermometer`: a pyrometer or infrared thermometer, against a blackbody or a strip lamp.

correction = what an ideal instrument would read − mean instrument
"""

from collections.abc import Collection
from typing import Annotated, Literal

from labcal.metrology.curves.emissivity import (
    IdealReading,
    SourceTemperature,
    ideal_reading,
    source_temperature,
)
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
from labcal.metrology.procedures.thermometer import WARM_UP_MINUTES
from labcal.metrology.readings import add_readings
from labcal.metrology.reporting import Measurand
from labcal.metrology.result import Result
from labcal.metrology.sensors import OutsideRange
from labcal.metrology.setting import Setting
from labcal.metrology.sources import add_source
from labcal.metrology.standards.reference import read_reference
from labcal.metrology.standards.thermocouple import ROOM_CELSIUS
from labcal.metrology.standards.use import called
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
    reference = read_reference(draft, setting, point.reference, nominal=nominal, least=LEAST_READINGS)
    source = _source_temperature(draft, setting, reference)
    draft.scale(source.per_reference_degree if source else 1.0)
    add_source(draft, setting.source, nominal, setting.date)
    ideal = _ideal_reading(draft, setting, source)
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
    if source and reference is not None:
        check_nominal(draft, setting.rules, nominal, unit, source.t, reference)
    check_preparation(draft, thermometer.acclimatising_hours, thermometer.warm_up_minutes, WARM_UP_MINUTES)

    true = from_celsius(ideal.t, unit) if ideal else None
    details = {"source_temperature": from_celsius(source.t, unit) if source else None}
    if setting.standards["reference"].radiation:
        details["reference_reading"] = None if reference is None else from_celsius(reference, unit)
    found = None
    if true is not None and indication is not None:
        found = Measurand(
            nominal=point.nominal,
            value=true - indication,
            unit=unit,
            quantity="correction",
            celsius=nominal,
            indication=indication,
            resolution=thermometer.resolution,
            also_shown={name: (t, 1.0) for name, t in details.items() if t is not None},
            details=details,
        )
    value = found.value if found else None
    visit = setting.visit(
        point.nominal, unit, draft, reference=true, indication=indication, value=value, details=details
    )
    return Measured(setting.label(point.nominal, unit), visit, draft, found)


def _source_temperature(
    draft: Draft, setting: PointSetting, reading: float | None
) -> SourceTemperature | None:
    """A radiation thermometer as the reference sees the grey source and the room, as the instrument does."""
    reference, source = setting.standards["reference"], setting.source
    if (own := reference.radiation) is None:
        return None if reading is None else SourceTemperature(reading)
    if own.wavelength is None:
        message = _("The wavelength of %(name)s is not given.", name=called("reference", reference))
        draft.lack("missing-term", message, _("Enter it with the standard."))
    if reading is None or own.wavelength is None or source is None or source.emissivity is None:
        return None
    try:
        return source_temperature(
            reading=reading,
            room=_room(setting),
            source_emissivity=source.emissivity,
            setting=own.emissivity,
            wavelength=own.wavelength,
        )
    except OutsideRange:
        message = _("No temperature of a source with this emissivity gives the reference's reading.")
        draft.lack("outside-sensor-range", message, _("Check the wavelength and both emissivities."))
        return None


def _room(setting: PointSetting) -> float:
    return ROOM_CELSIUS if setting.environment.temperature is None else setting.environment.temperature


def _ideal_reading(
    draft: Draft, setting: PointSetting, true: SourceTemperature | None
) -> IdealReading | None:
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
    if true is None or thermometer.wavelength is None or source is None or source.emissivity is None:
        return None
    try:
        ideal = ideal_reading(
            source=true.t,
            room=_room(setting),
            source_emissivity=source.emissivity,
            setting=thermometer.emissivity,
            wavelength=thermometer.wavelength,
        )
    except OutsideRange:
        message = _("At this wavelength and emissivity setting, no temperature gives the source's radiance.")
        draft.lack("outside-sensor-range", message, _("Check the wavelength and both emissivities."))
        return None
    return true.seen_as(ideal)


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
    if (half_width := setting.sheet.instrument.wavelength_half_width) is not None:
        name, origin = _("Wavelength of the instrument"), _("half-width %(a)s", a=half_width)
        term = rectangular("instrument.wavelength", name, half_width, origin, "µm")
        draft.add(term.times(ideal.per_micrometre if ideal else 0.0))
    size = setting.sheet.instrument.size_of_source
    draft.require_half_width("instrument.size_of_source", _("Size-of-source effect"), size)
