"""A resistance thermometer's digital certificate as a Callendar–Van Dusen curve, for a person to confirm."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from instruments.standards.parsing.dcc_tables import (
    CORRECTION,
    ERROR,
    INDICATION,
    REFERENCE,
    Group,
    require_equal_lengths,
)
from instruments.standards.parsing.dsi import Element, read_quantity, select, text_at, words_at
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text
from labcal.metrology.curves.fit_uncertainty import FitUncertainty
from labcal.metrology.curves.fitting import Fit, fit_callendar_van_dusen
from labcal.metrology.curves.solving import MARGIN, NotACurve
from labcal.metrology.sensors import platinum
from labcal.metrology.sensors.base import Array
from labcal.metrology.worksheet.data import JsonObject

Coefficients = dict[str, Decimal]
UNITS = {"R0": "Ω", "A": "°C⁻¹", "B": "°C⁻²", "C": "°C⁻⁴"}
MAX_SETS = 200
_ITS90 = re.compile(r"(?i:R(tpw?|0[.,]01|273[.,]16)\S*)|[ab][0-9]{1,2}")
# Below this U (°C), the equation itself may be further from ITS-90 than the points are uncertain.
_FINEST_UNCHECKED = 0.005
# Above this (°C), the term of C is too small to be fitted.
_COLD_ENOUGH_FOR_C = -30


class ResistanceRow(NamedTuple):
    """`expanded` is in `unit`, Ω or °C; 0 if the result has no U."""

    at: Decimal
    ohms: Decimal
    expanded: Decimal
    k: Decimal
    unit: str


@dataclass(frozen=True, slots=True)
class ResultCurve:
    """`curve` is as a worksheet holds it, and `origin` says how it was arrived at."""

    name: str
    curve: JsonObject
    origin: str


def resistances_of(group: Group) -> list[ResistanceRow]:
    t, ohms = group.column(REFERENCE, "°C"), group.column(INDICATION, "Ω")
    if not (t and ohms):
        return []
    results = [(group.column(kind, unit), unit) for kind in (ERROR, CORRECTION) for unit in ("°C", "Ω")]
    result, unit = next(
        ((q, unit) for q, unit in (*results, (ohms, "Ω")) if q and q.uncertainties), (ohms, "")
    )
    require_equal_lengths(t, ohms, result)
    uncertainties = result.uncertainties or [(Decimal(0), Decimal(1))] * len(t.values)
    rows = zip(t.values, ohms.values, uncertainties, strict=True)
    return [ResistanceRow(at, value, expanded, k, unit) for at, value, (expanded, k) in rows]


def coefficients_in(root: Element) -> list[Coefficients]:
    """Each set of R0, A, B and C. They have no refTypes, so their symbols and units tell them."""
    sets: list[Coefficients] = [{}]
    for quantity in select(root, ".//dcc:result//dcc:quantity[not(ancestor::dcc:measurementMetaData)]"):
        names = [text_at(quantity, path) for path in (".//si:label", "dcc:description//dcc:latex")]
        names += re.findall(r"^(?:(?i:coefficient) )?(\S+)(?: · .*)?$", words_at(quantity, "dcc:name"))
        symbols = [re.sub(r"[\s_{}()$]", "", name).replace("₀", "0") for name in names]
        if its90 := next(filter(_ITS90.fullmatch, symbols), None):
            raise FileError(
                _("The file gives %(name)s, which is not of the Callendar–Van Dusen equation. Type it in.")
                % {"name": its90}
            )
        if not (symbol := next((each for each in symbols if each in UNITS), None)):
            continue
        read = read_quantity(quantity, UNITS[symbol], difference=True)
        if not read or len(read.values) != 1:
            raise FileError(
                _("The coefficient %(name)s is not one number in %(unit)s.")
                % {"name": symbol, "unit": UNITS[symbol]}
            )
        if symbol in sets[-1]:
            sets.append({})
        sets[-1][symbol] = read.values[0]
        if len(sets) > MAX_SETS:
            raise FileError(_("The file has more than %(limit)d tables.") % {"limit": MAX_SETS})
    return [each for each in sets if each.keys() >= {"R0", "A", "B"}]


def curve_of(name: str, rows: Sequence[ResistanceRow], sets: Sequence[Coefficients]) -> ResultCurve:
    """By the file's own coefficients if it has any, else by a fit. Either must meet each row within its U."""
    rows = sorted(rows, key=lambda row: row.at)
    t, ohms, stated, k = (np.array([float(row[part]) for row in rows]) for part in range(4))
    if not platinum.T_MIN <= t[0] < t[-1] <= platinum.T_MAX or min(ohms.min(), stated.min(), k.min()) <= 0:
        raise FileError(_("The file's table is not that of a platinum thermometer over a range."))
    with np.errstate(all="ignore"):
        fit = None if sets else _fit(t, ohms)
        fitted = {key: Decimal(f"{value:.9e}") for key, value in fit.coefficients.items()} if fit else {}
        own = min(sets or [fitted], key=lambda each: float(np.square(_residuals(each, t, ohms)).sum()))
        residuals = np.abs(_residuals(own, t, ohms))
        expanded = np.where([row.unit == "Ω" for row in rows], stated / _function(own).slope(t), stated)
    if (missed := np.flatnonzero(~(residuals <= expanded))).size:
        cause = (
            _("No Callendar–Van Dusen curve fits the file's table: at %(at)s °C it is %(apart)s °C away.")
            if fit
            else _("The file's coefficients contradict its table: at %(at)s °C they are %(apart)s °C away.")
        )
        raise FileError(
            cause % {"at": number_text(rows[missed[0]].at), "apart": f"{residuals[missed[0]]:.2g}"}
        )
    if fit and not fit.spare_points and expanded.min() < _FINEST_UNCHECKED:
        raise FileError(
            _("The file has no coefficients, and too few points to show that a fit is as good as their U.")
        )
    scatter = (fit or Fit(dict.fromkeys(list(own)[: len(t)], 0.0), residuals)).u
    expanded = np.hypot(expanded * _growth(t, ohms, expanded / k), k * scatter)
    uncertainty = {
        row.at: {"at": number_text(row.at), "expanded": _rounded_up(value), "k": number_text(row.k)}
        for value, row in sorted(zip(expanded, rows, strict=True), key=lambda pair: (pair[1].at, pair[0]))
    }
    curve = {
        "kind": "cvd",
        "from": number_text(rows[0].at),
        "to": number_text(rows[-1].at),
        "coefficients": {key: number_text(value) for key, value in own.items()},
        "uncertainty": list(uncertainty.values()),
    }
    return ResultCurve(name, curve, _origin(fit, len(rows), residuals.max()))


def _count_distinct(t: Array) -> int:
    """A point that is repeated tells nothing more about the curve's shape."""
    return len({round(each / MARGIN) for each in t})


def _fit(t: Array, ohms: Array, moved: Array | None = None) -> Fit:
    """`moved` stands in for `t`, but the equation keeps its terms."""
    if _count_distinct(t) < 3:
        raise FileError(_("The file has no coefficients, and a fit needs three different temperatures."))
    below_zero, hold_c = bool(t[0] < -MARGIN), bool(_count_distinct(t) < 4 or t[0] > _COLD_ENOUGH_FOR_C)
    try:
        return fit_callendar_van_dusen(
            t if moved is None else moved, ohms, below_zero=below_zero, hold_c=hold_c
        )
    except NotACurve as error:
        raise FileError(_("This is no usable curve: %(cause)s.") % {"cause": error}) from error


def _growth(t: Array, ohms: Array, u: Array) -> float:
    """How far a fitted curve's uncertainty exceeds straight lines between its points' own, at the worst."""
    if _count_distinct(t) < 3:
        return 1.0
    spread = FitUncertainty(lambda moved: _function(_fit(t, ohms, moved).coefficients), t, t, u)
    between = np.linspace(t[0], t[-1], 201)
    return float((spread.u(between) / np.interp(between, t, u)).max())


def _origin(fit: Fit | None, count: int, largest: float) -> str:
    if fit and not fit.spare_points:
        return _("The file has no coefficients. These were fitted to its table, with no point to spare.")
    words = (
        _("The file has no coefficients. These were fitted to its %(count)d points, within %(mk)s mK.")
        if fit
        else _("The coefficients are the file's own, and meet its %(count)d points to %(mk)s mK.")
    )
    return words % {"count": count, "mk": f"{1000 * largest:.1f}"}


def _function(given: Mapping[str, Decimal | float]) -> platinum.Platinum:
    return platinum.Platinum(*(float(given.get(name, 0)) for name in UNITS))


def _residuals(given: Coefficients, t: Array, ohms: Array) -> Array:
    function = _function(given)
    return np.asarray((ohms - function.signal(t)) / function.slope(t))


def _rounded_up(value: float) -> str:
    return number_text(Context(prec=3, rounding=ROUND_UP).create_decimal(f"{value:.6g}"))
