"""An instrument with a display: correction = what it should show − the mean of what it shows.

Temperatures come in °C, whatever the display's unit. Any other quantity comes in that unit.
"""

from collections.abc import Mapping
from typing import Any

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.comparison import ComparisonPoint
from labcal.metrology.budgets.context import PointContext
from labcal.metrology.budgets.pointwise import Measured
from labcal.metrology.budgets.readings import add_readings
from labcal.metrology.reporting.point import Measurand
from labcal.metrology.units import DEGREE, from_celsius, to_celsius

Context = PointContext[Any, ComparisonPoint]


def read_display(budget: BudgetBuilder, context: Context, *, least: int) -> float | None:
    """Takes the terms so far from °C to the display's unit, adds the display's own, and gives its mean."""
    instrument = context.sheet.instrument
    budget.scale(DEGREE.get(instrument.unit, 1.0))
    indication = add_readings(
        budget,
        "instrument",
        context.point.instrument,
        least=least,
        type_a=context.policy.type_a,
        unit=instrument.unit,
        resolution=instrument.resolution,
        factor=-1,
    )
    budget.require_resolution(instrument.resolution, instrument.unit, factor=-1)
    return indication


def correction(
    budget: BudgetBuilder,
    context: Context,
    ideal: float | None,
    indication: float | None,
    *,
    sensor: str | None = None,
    temperatures: Mapping[str, float | None] | None = None,
) -> Measured:
    """`ideal` is what it should show, and `temperatures` are others to report beside it. Both are in °C."""
    nominal, instrument = context.point.nominal, context.sheet.instrument
    unit = instrument.unit
    true = None if ideal is None else from_celsius(ideal, unit)
    details = {name: None if t is None else from_celsius(t, unit) for name, t in (temperatures or {}).items()}
    found = None
    if true is not None and indication is not None:
        found = Measurand(
            nominal=nominal,
            value=true - indication,
            unit=unit,
            quantity="correction",
            celsius=to_celsius(nominal, unit) if unit in DEGREE else None,
            sensor=sensor,
            indication=indication,
            resolution=instrument.resolution,
            also_shown={name: (t, 1.0) for name, t in details.items() if t is not None},
            details=details,
        )
    value = found.value if found else None
    visit = context.visit(
        nominal, unit, budget, reference=true, indication=indication, value=value, details=details
    )
    return Measured(context.label(nominal, unit), visit, budget, found)
