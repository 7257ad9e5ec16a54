"""A result's curves, for bench/curves.html."""

from django import template

from instruments.sessions.models import Point
from instruments.standards.curves import Described, residual_chart
from labcal.metrology import Result
from labcal.metrology.curves.stating import curve_of

register = template.Library()


@register.filter
def curves(result: Result) -> list[dict[str, object]]:
    """One for each channel and phase that has its curve by now."""
    found = []
    for group in result.details.get("groups") or [result.details]:
        if curve := curve_of(group):
            phase = Point.Phase(group["phase"]).label if group.get("phase") else ""
            shown = {"part": f"{group.get('channel') or ''} {phase}".strip(), "described": Described(curve)}
            if fit := group.get("fit"):
                shown["residuals"] = residual_chart(fit, height=190)
            else:
                shown["spread_mk"] = 1000 * group["r_tpw_spread"]
            found.append({**group, **shown})
    return found
