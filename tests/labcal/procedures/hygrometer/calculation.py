from typing import Annotated, Literal

from pydantic import model_validator

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.display import correction, read_display
from labcal.metrology.budgets.pointwise import point_by_point
from labcal.metrology.budgets.readings import add_readings
from labcal.metrology.checks.nominal import check_nominal
from labcal.metrology.standards.use import use_standard
from labcal.metrology.worksheet.blocks import Instrument, Tolerance
from labcal.metrology.worksheet.fields import NotNegative, Number, Positive, Readings
from labcal.metrology.worksheet.sheets import BudgetedWorksheet, JudgedPoint, Roles
from labcal.metrology.worksheet.standards import Standard

Standards = Annotated[dict[str, Standard], Roles.of(reference=("%RH",))]


class Hygrometer(Instrument):
    unit: Literal["%RH"] = "%RH"
    tolerance: Tolerance | None = None
    resolution: Positive | None = None
    uniformity: NotNegative | None = None


class Point(JudgedPoint):
    nominal: Number
    reference: Readings = ()
    instrument: Readings = ()
    standards: Standards = {}


class Sheet(BudgetedWorksheet[Point]):
    instrument: Hygrometer
    standards: Standards = {}

    @model_validator(mode="after")
    def _has_its_reference(self):
        self.require_roles(["reference"])
        return self


def evaluate(sheet, only=None):
    return point_by_point(sheet, measure, only)


def measure(context):
    budget, point = BudgetBuilder(), context.point
    mean = add_readings(
        budget, "reference", point.reference, least=3, type_a=context.policy.type_a, unit="%RH"
    )
    added = use_standard(budget, "reference", context.standards["reference"], context.date, mean)
    true = None if added is None else mean + added
    budget.require_half_width(
        "source.uniformity", "Uniformity", context.sheet.instrument.uniformity, unit="%RH"
    )
    check_nominal(budget, context.rules, point.nominal, "%RH", true)
    return correction(budget, context, true, read_display(budget, context, least=3))
