"""A series of readings: its mean, its repeatability, and whether one looks mistyped."""

from collections.abc import Sequence

from labcal.metrology.budgets.builder import BudgetBuilder
from labcal.metrology.budgets.roles import role_name
from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _
from labcal.metrology.reporting.rounding import decimal, last_place
from labcal.metrology.terms import SeriesStatistics, repeatability
from labcal.metrology.worksheet.blocks import TypeA


def add_readings(
    budget: BudgetBuilder,
    role: str,
    readings: Sequence[float],
    *,
    least: int,
    type_a: TypeA,
    unit: str,
    resolution: float | None = None,
    factor: float = 1.0,
    name: Words | None = None,
) -> float | None:
    """Adds their repeatability, with the sensitivity `factor`, and returns their mean if there are any."""
    name = name or role_name(role)
    if len(readings) < least:
        message = _("%(name)s: at least %(least)s readings are needed.", name=name, least=least)
        (budget.lack if len(readings) < 2 else budget.block)("too-few-readings", message)
    if not readings:
        return None
    series = SeriesStatistics.of(readings)._replace(suspect=suspect(readings, resolution))
    budget.series[role] = series
    if series.suspect is not None:
        message = _(
            "%(name)s: reading %(number)s, %(value)s %(unit)s, is far from the others.",
            name=name,
            number=series.suspect + 1,
            value=readings[series.suspect],
            unit=unit,
        )
        budget.warn("suspect-reading", message, _("Check that it was typed correctly."))
    if series.n > 1:
        label = _("%(name)s: repeatability", name=name)
        budget.add(repeatability(f"{role}.repeatability", label, series, type_a, unit).times(factor))
    return series.mean


def suspect(readings: Sequence[float], resolution: float | None) -> int | None:
    """The index of a reading that lies ten steps or more from the rest, and many times their range.

    >>> suspect([100.02, 100.01, 10.003, 100.02], 0.01), suspect([300.9, 300.7, 300.9], 0.01)
    (2, None)
    """
    if len(readings) < 3:
        return None
    ordered = sorted(readings)
    low_gap, high_gap = ordered[1] - ordered[0], ordered[-1] - ordered[-2]
    gap, odd, rest = (
        (low_gap, ordered[0], ordered[1:]) if low_gap > high_gap else (high_gap, ordered[-1], ordered[:-1])
    )
    # Two readings agree closely by chance too often to judge a third strictly.
    if gap <= (30 if len(readings) == 3 else 10 if len(readings) < 6 else 4) * (rest[-1] - rest[0]):
        return None
    typed_step = min(0.1, 10.0 ** min(last_place(decimal(x)) for x in readings))
    return readings.index(odd) if gap > 9.5 * max(typed_step, resolution or 0) else None
