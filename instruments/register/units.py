"""An instrument's figures in another unit. They are converted or cleared, and never just relabelled."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment
from instruments.register.tolerances import ToleranceFields
from labcal.lab.parsing.units import canonical_unit, convert, convertible

Tolerance = dict[str, str]

# How many of each unit make a difference of 1 °C.
DEGREES = {"°C": Decimal(1), "K": Decimal(1), "°F": Decimal("1.8"), "mK": Decimal(1000)}
# A limit that has no last digit in the new unit keeps this many, and is rounded inwards.
LIMIT_DIGITS = 4
FIGURES = ("resolution", "range_from", "range_to", "tolerance")
CONVERTED = _(
    "The figures that you did not retype were converted to the new unit, "
    "or cleared if they have no equivalent in it. Check the resolution and the tolerance."
)


def difference(text: str, source: str, target: str) -> str | None:
    """A step or a half-width. None if it has no last digit in `target`, as 0.1 °F has none in °C."""
    if source == target:
        return text
    if source not in DEGREES or target not in DEGREES:
        return f"{convert(Decimal(text), source, target):f}" if convertible(source, target) else None
    if DEGREES[source] == DEGREES[target]:
        return text
    exact = Context()
    value = exact.divide(Decimal(text) * DEGREES[target], DEGREES[source])
    return None if exact.flags[Inexact] else f"{value.normalize():f}"


def tolerance_in(tolerance: Mapping[str, str] | None, source: str, target: str) -> Tolerance | None:
    """None if no tolerance in `target` says the same: a share of the reading depends on the scale's zero."""
    if not tolerance or (canonical_unit(source) or source) == (canonical_unit(target) or target):
        return dict(tolerance) if tolerance else None
    if source not in DEGREES or target not in DEGREES:
        return None
    if any(Decimal(tolerance.get(key, 0)) for key in ("per_degree", "percent_of_reading")):
        return None
    inwards = {"offset": ROUND_FLOOR, "upper": ROUND_FLOOR, "lower": ROUND_CEILING}
    return {
        key: _limit(text, source, target, inwards[key]) if key in inwards else text
        for key, text in tolerance.items()
    }


def same_tolerance(one: Mapping[str, str] | None, other: Mapping[str, str] | None) -> bool:
    """Of two in one unit, however each is written: ±0.10 is −0.1 to 0.1."""
    return _meaning(one or {}) == _meaning(other or {})


def figures_in_new_unit(equipment: Equipment, values: Mapping[str, Any]) -> dict[str, Any]:
    """The stored figures in the unit that `values` name. Empty if the unit stays."""
    stored = Equipment.objects.get(pk=equipment.pk)
    old, new = stored.unit, values.get("unit", stored.unit)
    if old == new:
        return {}
    ends = {
        name: getattr(stored, name) if convertible(old, new) else "" for name in ("range_from", "range_to")
    }
    return {
        "resolution": (stored.resolution and difference(stored.resolution, old, new)) or "",
        "tolerance": tolerance_in(stored.tolerance, old, new),
        **{name: end and f"{convert(Decimal(end), old, new).normalize():f}" for name, end in ends.items()},
    }


def retyped(form: forms.BaseForm) -> dict[str, Any]:
    """An instrument form's values. After a change of unit, the figures still in the old one are left out."""
    return {
        name: value
        for name, value in form.cleaned_data.items()
        if not (name in FIGURES and "unit" in form.changed_data and untouched(form, name))
    }


def untouched(form: forms.BaseForm, name: str) -> bool:
    """Whether a figure, or the tolerance with all its parts, was left as the form showed it."""
    parts = ToleranceFields.TOLERANCE_FIELDS if name == "tolerance" else [name]
    if name == "tolerance" and "tolerance" not in form.changed_data:
        # A select posts its first option though it is hidden, so only the kind in use tells.
        parts = [f"tolerance_{key}" for key in form.cleaned_data["tolerance"] or ()]
        parts += [part for part in ToleranceFields.TOLERANCE_FIELDS if form.initial.get(part)]
    return not set(parts) & set(form.changed_data)


def _limit(text: str, source: str, target: str, rounding: str) -> str:
    if (exact := difference(text, source, target)) is not None:
        return exact
    return f"{Context(LIMIT_DIGITS, rounding).divide(Decimal(text) * DEGREES[target], DEGREES[source]):f}"


def _meaning(tolerance: Mapping[str, str]) -> dict[str, object]:
    if "class" in tolerance:
        return {"construction": "wire-wound", **tolerance}
    parts = {key: Decimal(text) for key, text in tolerance.items() if Decimal(text)}
    if set(parts) == {"offset"}:
        return {"lower": -parts["offset"], "upper": parts["offset"]}
    return dict(parts)
