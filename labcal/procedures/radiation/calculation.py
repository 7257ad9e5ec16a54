"""`radiation-thermometer`: a pyrometer or infrared thermometer, against a blackbody or a strip lamp.

correction = what an ideal instrument would read − mean instrument
"""

from collections.abc import Collection
from typing import Annotated, Literal

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.comparison import (
    ComparedInstrument,
    ComparisonPoint,
    ComparisonSheet,
    check_preparation,
    compare,
)
from labcal.metrology.budgets.context import PointContext
from labcal.metrology.budgets.display import correction, read_display
from labcal.metrology.budgets.pointwise import Measured
from labcal.metrology.budgets.sources import add_source
from labcal.metrology.checks.nominal import check_nominal
from labcal.metrology.phrases import phrase as _
from labcal.metrology.result import Result
from labcal.metrology.sensors import OutsideRange
from labcal.metrology.standards.reference import read_reference
from labcal.metrology.standards.thermocouple import ROOM_CELSIUS
from labcal.metrology.standards.use import called
from labcal.metrology.terms import rectangular
from labcal.metrology.units import to_celsius
from labcal.metrology.worksheet.blocks import Source
from labcal.metrology.worksheet.fields import (
    EmissivitySetting,
    NotNegative,
    Positive,
    Wavelength,
    Within,
    since,
)
from labcal.procedures.radiation.emissivity import (
    IdealReading,
    SourceTemperature,
    ideal_reading,
    source_temperature,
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
    takes_radiation_reference = gives_corrections = True

    procedure: Literal["radiation-thermometer"]
    instrument: RadiationThermometer
    source: RadiantSource | None = None


Sheet = RadiationSheet
Context = PointContext[Sheet, RadiationPoint]


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    return compare(sheet, measure, only)


def measure(context: Context) -> Measured:
    point, thermometer, budget = context.point, context.sheet.instrument, BudgetBuilder()
    unit = thermometer.unit
    nominal = to_celsius(point.nominal, unit)

    # The terms of the source's temperature, and then of the ideal reading, in °C.
    reference = read_reference(budget, context, point.reference, nominal=nominal, least=LEAST_READINGS)
    source = _source_temperature(budget, context, reference)
    budget.scale(source.per_reference_degree if source else 1.0)
    add_source(budget, context.source, nominal, context.date)
    ideal = _ideal_reading(budget, context, source)
    budget.scale(ideal.per_source_degree if ideal else 1.0)
    _add_radiation_terms(budget, context, ideal)
    indication = read_display(budget, context, least=LEAST_READINGS)

    if source and reference is not None:
        check_nominal(budget, context.rules, nominal, unit, source.t, reference)
    check_preparation(budget, context.sheet)
    temperatures = {"source_temperature": source.t if source else None}
    if context.standards["reference"].radiation:
        temperatures["reference_reading"] = reference
    return correction(budget, context, ideal.t if ideal else None, indication, temperatures=temperatures)


def _source_temperature(
    budget: BudgetBuilder, context: Context, reading: float | None
) -> SourceTemperature | None:
    """A radiation thermometer as the reference sees the grey source and the room, as the instrument does."""
    reference, source = context.standards["reference"], context.source
    if (own := reference.radiation) is None:
        return None if reading is None else SourceTemperature(reading)
    if own.wavelength is None:
        message = _("The wavelength of %(name)s is not given.", name=called("reference", reference))
        budget.lack("missing-term", message, _("Enter it with the standard."))
    if reading is None or own.wavelength is None or source is None or source.emissivity is None:
        return None
    try:
        return source_temperature(
            reading=reading,
            room=_room(context),
            source_emissivity=source.emissivity,
            setting=own.emissivity,
            wavelength=own.wavelength,
        )
    except OutsideRange:
        message = _("No temperature of a source with this emissivity gives the reference's reading.")
        budget.lack("outside-sensor-range", message, _("Check the wavelength and both emissivities."))
        return None


def _room(context: Context) -> float:
    return ROOM_CELSIUS if context.environment.temperature is None else context.environment.temperature


def _ideal_reading(
    budget: BudgetBuilder, context: Context, true: SourceTemperature | None
) -> IdealReading | None:
    thermometer, source, room = context.sheet.instrument, context.source, context.environment.temperature
    if thermometer.wavelength is None:
        budget.lack("missing-term", _("The instrument's wavelength is not given."))
    if source and source.emissivity is None:
        budget.lack(
            "missing-term", _("The source's emissivity is not given."), _("Enter it with the source.")
        )
    if source and source.kind == "lamp" and source.emissivity not in (None, 1):
        message = _("A lamp's certificate gives radiance temperature, so its emissivity here is 1.")
        budget.warn("lamp-emissivity", message, _("Set the source's emissivity to 1."))
    if room is None:
        budget.warn("room-not-given", _("The room's temperature is not given, so 23 °C is assumed."))
    if true is None or thermometer.wavelength is None or source is None or source.emissivity is None:
        return None
    try:
        ideal = ideal_reading(
            source=true.t,
            room=_room(context),
            source_emissivity=source.emissivity,
            setting=thermometer.emissivity,
            wavelength=thermometer.wavelength,
        )
    except OutsideRange:
        message = _("At this wavelength and emissivity setting, no temperature gives the source's radiance.")
        budget.lack("outside-sensor-range", message, _("Check the wavelength and both emissivities."))
        return None
    return true.seen_as(ideal)


def _add_radiation_terms(budget: BudgetBuilder, context: Context, ideal: IdealReading | None) -> None:
    name = _("Emissivity of the source")
    if context.source and (half_width := context.source.emissivity_half_width) is not None:
        term = rectangular("source.emissivity", name, half_width, _("half-width %(a)s", a=half_width), "")
        budget.add(term.times(ideal.per_source_emissivity if ideal else 0.0))
    elif context.source:
        message = _("A required term has no input: %(name)s.", name=name)
        budget.lack("missing-term", message, _("Enter its half-width with the source."))
    swing, per_degree = context.environment.temperature_half_width, ideal.per_room_degree if ideal else 0.0
    budget.require_half_width(
        "environment.temperature", _("Reflected radiation of the room"), swing, per_degree
    )
    if (half_width := context.sheet.instrument.wavelength_half_width) is not None:
        name, origin = _("Wavelength of the instrument"), _("half-width %(a)s", a=half_width)
        term = rectangular("instrument.wavelength", name, half_width, origin, "µm")
        budget.add(term.times(ideal.per_micrometre if ideal else 0.0))
    size = context.sheet.instrument.size_of_source
    budget.require_half_width("instrument.size_of_source", _("Size-of-source effect"), size)
