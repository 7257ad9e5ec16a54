"""An SPRT in one fixed-point cell and then in the water cell: the ratio W, and its terms in °C."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.context import PointContext
from labcal.metrology.budgets.readings import add_readings
from labcal.metrology.curves.curve import Subranges
from labcal.metrology.curves.subranges import CELL_TEMPERATURES
from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _
from labcal.metrology.sensors.its90 import FIXED_POINTS, TPW, WR_WITH_MARGIN
from labcal.metrology.standards.use import use_artefact, use_standard
from labcal.metrology.terms import rectangular
from labcal.metrology.worksheet.blocks import Instrument
from labcal.metrology.worksheet.errors import Invalid
from labcal.metrology.worksheet.fields import MAX_READINGS, Positive, Within, at_most
from labcal.metrology.worksheet.sheets import BudgetedWorksheet, PhasedPoint, Roles
from labcal.metrology.worksheet.standards import Standard

LEAST_READINGS = 2
# dWr/dt at the water point, per °C.
WATER_SLOPE = 0.0039885
Standards = Annotated[
    dict[str, Standard], Roles.of(**dict.fromkeys(CELL_TEMPERATURES, ("°C",)), bridge=("Ω", "°C"))
]
Resistances = Annotated[tuple[Annotated[float, Within(ge=1e-6, le=1e9)], ...], at_most(MAX_READINGS)]
Depth = Annotated[float, Within(ge=0, le=2000)]


class Sprt(Instrument):
    subrange: Subranges
    current_ma: Positive | None = None
    # With it, every series is read at both currents and extrapolated to zero power.
    second_current_ma: Positive | None = None

    @model_validator(mode="after")
    def _two_currents(self) -> Self:
        if self.second_current_ma and self.current_ma in (None, self.second_current_ma):
            raise Invalid(_("Zero power needs two different currents."), "second_current_ma")
        return self


class CellPoint(PhasedPoint):
    fixed_point: Literal[
        "e-H2", "~17.0K", "~20.3K", "Ne", "O2", "Ar", "Hg", "TPW", "Ga", "In", "Sn", "Zn", "Al", "Ag"
    ]
    resistance: Resistances = ()
    tpw: Resistances = ()
    resistance_second_current: Resistances = ()
    tpw_second_current: Resistances = ()
    # From the liquid's surface down to the middle of the sensor, in this cell and in the water cell.
    immersion: Depth | None = None
    tpw_immersion: Depth | None = None
    standards: Standards = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_a_head(self) -> Self:
        if self.immersion and self.fixed_point not in FIXED_POINTS:
            raise Invalid(_("ITS-90 gives this point no hydrostatic correction."), "immersion")
        return self


class SprtSheet(BudgetedWorksheet[CellPoint]):
    point_labels = ("fixed_point",)

    procedure: Literal["sprt-fixed-point"]
    instrument: Sprt
    standards: Standards = Field(default_factory=dict)
    points: Annotated[tuple[CellPoint, ...], at_most(200)]

    @model_validator(mode="after")
    def _each_point_is_served(self) -> Self:
        self.require_roles(["TPW"])
        for index, point in enumerate(self.points):
            self.require_roles([point.fixed_point], index)
            for key in ("resistance_second_current", "tpw_second_current"):
                if getattr(point, key) and not self.instrument.second_current_ma:
                    raise Invalid(
                        _("These readings need instrument.second_current_ma."), "points", index, key
                    )
        return self


CellSetting = PointContext[SprtSheet, CellPoint]


class InCell(NamedTuple):
    """`t` is the temperature at the sensor, `r_tpw` is referred to 0.01 °C; each is None while unknown."""

    budget: BudgetBuilder
    water: BudgetBuilder
    t: float | None
    resistance: float | None
    r_tpw: float | None


def measure(context: CellSetting, previous_r_tpw: float | None) -> InCell:
    """`budget` is the budget of W, and `water` that of R(TPW) alone."""
    point, bridge = context.point, context.standards.get("bridge")
    readings, cell, tpw_readings, water_cell, budget, water = (BudgetBuilder() for _part in range(6))
    resistance = _zero_power(readings, context, "resistance", _("Resistance in the cell"))
    tpw = _zero_power(tpw_readings, context, "tpw", _("Resistance at the water point"))
    t = _cell_temperature(cell, context, point.fixed_point, point.immersion)
    t_water = _cell_temperature(water_cell, context, "TPW", point.tpw_immersion)
    r_tpw = None if tpw is None or t_water is None else tpw / (1 + WATER_SLOPE * (t_water - TPW))

    # While a figure is unknown the point is not reported, so any sensitivity will do.
    w = resistance / r_tpw if resistance and r_tpw else 1.0
    slope = WR_WITH_MARGIN.slope(TPW if t is None else t)
    per_ohm = 1 / ((r_tpw or 1.0) * slope)
    budget.include(readings, per_ohm)
    budget.include(tpw_readings, -w * per_ohm)
    budget.include(cell, -1)
    budget.include(water_cell, w * WATER_SLOPE / slope)
    water.include(tpw_readings, 1 / ((r_tpw or 1.0) * WATER_SLOPE))
    water.include(water_cell, -1)
    if bridge:
        in_ohms = bridge.unit == "Ω"
        here, there = BudgetBuilder(), BudgetBuilder()
        at_cell = use_standard(here, "bridge", bridge, context.date, resistance if in_ohms else t)
        at_water = use_standard(there, "bridge", bridge, context.date, tpw if in_ohms else t_water)
        if at_cell is not None and at_water is not None:
            share = w if in_ohms else w * WATER_SLOPE / slope
            _add_unapplied(here, at_cell - share * at_water, bridge.unit)
            _add_unapplied(there, at_water, bridge.unit)
        budget.include(here, per_ohm if in_ohms else 1.0)
        budget.include(BudgetBuilder(findings=there.findings, complete=there.complete))
        water.include(there, 1 / ((r_tpw or 1.0) * WATER_SLOPE) if in_ohms else 1.0)
    if context.rules.requires_all_terms:
        _require_inputs(budget, context)
        water.complete &= bridge is not None and point.tpw_immersion is not None
    if r_tpw and previous_r_tpw:
        origin = _("from %(before)s Ω at the previous point", before=f"{previous_r_tpw:.7f}")
        change = rectangular("r_tpw.change", _("Change of R(TPW)"), abs(r_tpw - previous_r_tpw), origin, "Ω")
        budget.add(change.times(-w * per_ohm))
    return InCell(budget, water, t, resistance, r_tpw)


def _require_inputs(budget: BudgetBuilder, context: CellSetting) -> None:
    if "bridge" not in context.standards:
        message = _("No resistance bridge is given, so the budget has no terms for it.")
        budget.lack("missing-term", message, _("Choose the bridge among the standards."))
    remedy = _("Enter it with the point, or 0 for no hydrostatic correction.")
    if context.point.immersion is None:
        budget.lack("missing-term", _("The immersion in the cell is not given."), remedy)
    if context.point.tpw_immersion is None:
        budget.lack("missing-term", _("The immersion in the water cell is not given."), remedy)


def _zero_power(budget: BudgetBuilder, context: CellSetting, key: str, name: Words) -> float | None:
    """The mean resistance; with a second current, R₁ − (R₂ − R₁)·i₁²/(i₂² − i₁²)."""
    i1, i2 = context.sheet.instrument.current_ma, context.sheet.instrument.second_current_ma

    def mean(series: str, words: Words, factor: float) -> float | None:
        values: Sequence[float] = getattr(context.point, series)
        type_a = context.policy.type_a
        return add_readings(
            budget, series, values, least=LEAST_READINGS, type_a=type_a, unit="Ω", factor=factor, name=words
        )

    if not (i1 and i2):
        return mean(key, name, 1.0)
    lever = i1**2 / (i2**2 - i1**2)
    first = mean(key, name, 1 + lever)
    second = mean(f"{key}_second_current", _("%(name)s, at the second current", name=name), -lever)
    if first is None or second is None:
        return None
    if (second - first) * lever < 0:
        message = _("%(name)s is lower at the higher current, which self-heating cannot cause.", name=name)
        budget.warn(
            "negative-self-heating", message, _("Check that the two currents' readings are not exchanged.")
        )
    extrapolated = first - (second - first) * lever
    if extrapolated <= 0:
        budget.lack("outside-sensor-range", _("%(name)s comes out below 0 Ω at zero power.", name=name))
        return None
    return extrapolated


def _cell_temperature(
    budget: BudgetBuilder, context: CellSetting, name: str, immersion: float | None
) -> float | None:
    """The certified temperature, and the hydrostatic head above the sensor (ITS-90, table 2)."""
    t = use_artefact(budget, name, context.standards[name], context.date, near=CELL_TEMPERATURES[name])
    if t is None:
        return None
    t += FIXED_POINTS[name].mk_per_metre * immersion * 1e-6 if immersion else 0.0
    if not WR_WITH_MARGIN.covers(t) or abs(t - CELL_TEMPERATURES[name]) > 2:
        message = _("The %(cell)s cell comes out at %(t)s °C, which is not its fixed point.", cell=name, t=t)
        budget.lack("outside-sensor-range", message, _("Check the cell's calibration."))
        return None
    if name in FIXED_POINTS and abs(t - CELL_TEMPERATURES[name]) > (0.002 if name == "TPW" else 0.1):
        message = _("The %(cell)s cell is at %(t)s °C, unusually far from the scale's value.", cell=name, t=t)
        budget.warn("cell-far-from-scale", message, _("Check the cell's calibration."))
    return t


def _add_unapplied(budget: BudgetBuilder, effect: float, unit: str) -> None:
    """W is the ratio of the means as read, so what the bridge's corrections would change is a term."""
    if effect:
        name, origin = (
            _("Resistance bridge: correction not applied"),
            _("the effect of its certified corrections"),
        )
        budget.add(rectangular("bridge.correction", name, abs(effect), origin, unit))
