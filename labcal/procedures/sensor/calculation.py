"""`sensor-comparison`: a bare RTD or thermocouple, against a reference in a bath or furnace.

deviation = t(mean signal + the meter's correction) − reference temperature
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.comparison import (
    LEAST_READINGS,
    ComparisonPoint,
    ComparisonSheet,
    check_method_range,
    check_preparation,
    compare,
)
from labcal.metrology.budgets.context import PointContext, contexts_of
from labcal.metrology.budgets.pointwise import Measured
from labcal.metrology.budgets.probe import add_probe
from labcal.metrology.budgets.sources import add_source
from labcal.metrology.checks.nominal import check_nominal
from labcal.metrology.phrases import phrase as _
from labcal.metrology.reporting.point import Measurand
from labcal.metrology.result import Result
from labcal.metrology.sensors import OutsideRange, Sensor, sensor
from labcal.metrology.standards.reference import REFERENCE_ROLES, read_reference
from labcal.metrology.units import DEGREE, from_celsius, to_celsius
from labcal.metrology.worksheet.errors import Invalid
from labcal.metrology.worksheet.sheets import Roles
from labcal.metrology.worksheet.standards import Standard
from labcal.procedures.sensor.fit import with_fits
from labcal.procedures.sensor.signal import BareSensor, read_signal

Standards = Annotated[
    dict[str, Standard], Roles.of(**REFERENCE_ROLES, meter=("Ω", "mV", "Ω/Ω"), resistor=("Ω",))
]


class SensorPoint(ComparisonPoint):
    standards: Standards = Field(default_factory=dict)


class SensorSheet(ComparisonSheet[SensorPoint]):
    procedure: Literal["sensor-comparison"]
    instrument: BareSensor
    standards: Standards = Field(default_factory=dict)

    @model_validator(mode="after")
    def _measurable(self) -> Self:
        self.refuse_digits(_("This procedure does not use this key here."))
        by_ratio = self.instrument.measured_as == "ratio"
        self.require_roles(["meter", "resistor"] if by_ratio else ["meter"])
        units = ("Ω", "Ω/Ω") if by_ratio else (sensor(self.instrument.sensor).unit,)
        for meter, path in self.standards_in_role("meter"):
            if meter.unit not in units:
                raise Invalid(
                    _("This sensor's meter is in %(units)s.", units=" / ".join(units)), *path, "unit"
                )
        for _resistor, path in self.standards_in_role("resistor"):
            if not by_ratio:
                raise Invalid(_("A standard resistor serves only readings that are ratios."), *path)
        return self


Sheet = SensorSheet


def evaluate(sheet: Sheet, only: Collection[int] | None = None) -> Result:
    """A fit needs every point, whatever `only` is."""
    if sheet.instrument.fit is None:
        return compare(sheet, measure, only)
    result = compare(sheet, measure, None)
    details, findings = with_fits(sheet.instrument, contexts_of(sheet), result)
    gathered = sorted((*result.findings, *findings), key=lambda finding: finding.severity)
    return replace(result, details=details, findings=tuple(gathered))


def measure(context: PointContext[Sheet, SensorPoint]) -> Measured:
    point, bare, budget = context.point, context.sheet.instrument, BudgetBuilder()
    unit, function = bare.unit, sensor(bare.sensor)
    nominal = to_celsius(point.nominal, unit)

    reference = read_reference(
        budget, context, point.reference, nominal=nominal, least=LEAST_READINGS, sensor=bare.sensor
    )
    add_source(budget, context.source, nominal, context.date)
    budget.scale(-1)
    add_probe(budget, bare, context.source, context.environment, nominal)

    electrical = BudgetBuilder()
    signal = read_signal(electrical, context, bare, point.instrument, least=LEAST_READINGS)
    slope, indicated = _convert(budget, function, nominal if reference is None else reference, signal)
    budget.include(electrical, 1 / slope)
    if bare.self_heating is not None:
        budget.require_half_width("instrument.self_heating", _("Self-heating"), bare.self_heating)
    budget.scale(DEGREE[unit])

    check_nominal(budget, context.rules, nominal, unit, reference)
    check_preparation(budget, context.sheet)
    check_method_range(budget, nominal)

    true, indication = (None if t is None else from_celsius(t, unit) for t in (reference, indicated))
    details = {"signal": signal, "signal_unit": function.unit}
    found = None
    if true is not None and indication is not None and signal is not None:
        found = Measurand(
            nominal=point.nominal,
            value=indication - true,
            unit=unit,
            quantity="deviation",
            celsius=nominal,
            sensor=bare.sensor,
            indication=indication,
            also_shown={"signal": (signal, slope / DEGREE[unit])},
            details={**details, "slope": slope},
        )
    value = found.value if found else None
    visit = context.visit(
        point.nominal, unit, budget, reference=true, indication=indication, value=value, details=details
    )
    return Measured(context.label(point.nominal, unit), visit, budget, found)


def _convert(
    budget: BudgetBuilder, function: Sensor, t: float, signal: float | None
) -> tuple[float, float | None]:
    """The standard function's slope at `t` °C, and the temperature that it gives for `signal`."""
    # Type B's slope passes through 0 below the start of its inverse.
    if function.inverse_min <= t <= function.t_max:
        try:
            return function.slope(t), None if signal is None else function.temperature(signal)
        except OutsideRange as error:
            value, unit = error.value, error.unit
    else:
        value, unit = t, "°C"
    message = _(
        "%(value)s %(unit)s is outside the range of %(sensor)s, %(low)s °C to %(high)s °C.",
        value=value,
        unit=unit,
        sensor=function.name,
        low=float(function.inverse_min),
        high=float(function.t_max),
    )
    budget.lack("outside-sensor-range", message)
    return 1.0, None
