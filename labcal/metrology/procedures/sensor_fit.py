"""The curve that a sensor comparison fits to the first visits of each channel and phase."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from labcal.metrology.curves.fitting import Fit, fit_callendar_van_dusen, fit_deviation, fit_its90
from labcal.metrology.curves.functions import callendar_form
from labcal.metrology.curves.solving import MARGIN, NotACurve
from labcal.metrology.curves.stating import by_letter, claimed, stated_curve, with_groups
from labcal.metrology.curves.subranges import subranges_of
from labcal.metrology.draft import Draft
from labcal.metrology.findings import Finding
from labcal.metrology.phrases import phrase as _
from labcal.metrology.procedures.sensor_signal import BareSensor
from labcal.metrology.result import PointResult, Result, Visit
from labcal.metrology.sensors import sensor
from labcal.metrology.sensors.base import Array
from labcal.metrology.units import DEGREE, to_celsius


def with_fits(bare: BareSensor, result: Result) -> tuple[dict[str, Any], list[Finding]]:
    """The result's `fit`, which is None until every first visit has its value, and the findings about it."""
    runs: dict[tuple[str | None, str | None], dict[float, Visit]] = {}
    for visit in result.visits:
        runs.setdefault((visit.channel, visit.phase), {}).setdefault(visit.nominal, visit)
    points, draft, groups = {point.point: point for point in result.points}, Draft(), []
    for (channel, phase), firsts in runs.items():
        visits = [firsts[nominal] for nominal in sorted(firsts)]
        try:
            fit = _fitted(draft, bare, visits, points)
        except NotACurve as error:
            draft.block("wrong-points", _("The curve cannot be fitted: %(cause)s.", cause=str(error)))
            fit = None
        groups.append((channel, phase, {"fit": fit}))
    return with_groups(groups) or {"fit": None}, list(dict.fromkeys(draft.findings))


def _fitted(
    draft: Draft, bare: BareSensor, visits: Sequence[Visit], points: Mapping[int, PointResult]
) -> dict[str, Any] | None:
    standard = sensor(bare.sensor)
    nominals = np.array([to_celsius(visit.nominal, bare.unit) for visit in visits])
    if any(visit.value is None for visit in visits):
        # Tried on an ideal sensor, so that the wrong points are found before they are measured.
        t = nominals.clip(standard.inverse_min, standard.t_max)
        _fit(bare, nominals, t, standard.signal(t))
        return None
    t = np.array([to_celsius(visit.reference or 0.0, bare.unit) for visit in visits])
    with np.errstate(all="ignore"):
        fit = _fit(bare, nominals, t, np.array([visit.details["signal"] for visit in visits]))
    if not fit.spare_points:
        message = _("The fit has no spare point, so it cannot show a bad reading.")
        draft.warn("no-spare-point", message, _("Measure at one more temperature."))
    found: dict[str, Any] = {
        "kind": bare.fit,
        "coefficients": by_letter(fit.coefficients, subranges_of(bare.subrange) if bare.subrange else ()),
        "temperatures": t.tolist(),
        "residuals": fit.residuals.tolist(),
        "residual_u": fit.u,
        "spare_points": fit.spare_points,
        "curve": None,
    }
    if bare.fit == "cvd":
        found["callendar"] = callendar_form(
            fit.coefficients["A"], fit.coefficients["B"], fit.coefficients.get("C")
        )
    if bare.fit == "its90":
        found["r_tpw"] = fit.r_tpw
    if all(visit.point in points for visit in visits):
        reported = [points[visit.point] for visit in visits]
        if any(point.value != visit.value for point, visit in zip(reported, visits, strict=True)):
            draft.warn(
                "estimates-not-fitted", _("Extra terms shift the deviations, but not the fitted curve.")
            )
        try:
            found["curve"] = _curve(bare, fit, nominals, t, reported)
        except NotACurve as error:
            draft.block("wrong-points", str(error), _("Check the readings and the sensor's type."))
    return found


def _fit(bare: BareSensor, nominals: Array, t: Array, signals: Array) -> Fit:
    if bare.subrange:
        return fit_its90(t, signals, subranges_of(bare.subrange))
    if bare.fit == "cvd":
        return fit_callendar_van_dusen(t, signals, below_zero=bool((nominals < 0).any()))
    return fit_deviation(t, signals, sensor(bare.sensor))


def _curve(
    bare: BareSensor, fit: Fit, nominals: Array, t: Array, points: Sequence[PointResult]
) -> dict[str, Any]:
    # A bath that stood within 2 °C of its nominal has calibrated the sensor at that nominal.
    standard = sensor(bare.sensor)
    reached = np.where(np.abs(t - nominals) <= MARGIN, nominals, t.round(2)).clip(
        standard.inverse_min, standard.t_max
    )

    if bare.subrange:
        subranges = subranges_of(bare.subrange)
        reached = reached.clip(subranges[0].t_min - 1, subranges[-1].t_max + 1)
    elif bare.fit == "cvd" and "C" not in fit.coefficients:
        reached = reached.clip(min=0)
    rows = {
        at: {"at": at, "expanded": claimed(point) / DEGREE[bare.unit], "k": point.k}
        for at, point in zip(t.round(6).tolist(), points, strict=True)
    }
    return stated_curve(
        kind=bare.fit,
        **{"from": float(reached.min()), "to": float(reached.max())},
        r_tpw=fit.r_tpw,
        subrange=list(bare.subrange) if isinstance(bare.subrange, tuple) else bare.subrange,
        sensor=bare.sensor if bare.is_thermocouple else None,
        coefficients=fit.coefficients,
        uncertainty=list(rows.values()),
        residual_u=fit.u,
        current_ma=bare.current_ma,
    )
