"""The room against the limits that the method sets."""

from labcal.metrology.budgets.context import AnyContext
from labcal.metrology.findings import Finding, warning
from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _

_NOISE = 1e-9
# In °C. No method allows less or more without saying so.
COLDEST_ROOM, HOTTEST_ROOM = 10, 35


def room_findings(context: AnyContext) -> list[Finding]:
    """A limit that the worksheet leaves out is the procedure's own, if it has one."""
    room, given = context.environment, context.sheet.environment_limits
    limits = context.sheet.default_environment_limits | (given.model_dump(exclude_none=True) if given else {})
    breaches: list[Words] = []
    if temperature := limits.get("temperature"):
        low, high = temperature
        if room.temperature is not None and not low <= room.temperature <= high:
            message = _(
                "The room, at %(t)s °C, is outside the method's %(low)s °C to %(high)s °C.",
                t=room.temperature,
                low=low,
                high=high,
            )
            breaches.append(message)
        if (swing := room.temperature_half_width or 0.0) > (high - low) / 2 + _NOISE:
            message = _(
                "The room varied by ±%(swing)s °C, more than the method's %(low)s °C to %(high)s °C allows.",
                swing=swing,
                low=low,
                high=high,
            )
            breaches.append(message)
    if (humidity := limits.get("humidity")) and room.humidity is not None:
        low, high = humidity
        if not low <= room.humidity <= high:
            message = _(
                "The relative humidity, %(humidity)s %%, is outside the method's %(low)s %% to %(high)s %%.",
                humidity=room.humidity,
                low=low,
                high=high,
            )
            breaches.append(message)
    remedy = _("Check the entry, or measure again when the room is within its limits.")
    found = [warning("environment-outside-limits", message, remedy) for message in breaches]
    return found if temperature else [*found, *_implausible(room.temperature)]


def _implausible(t: float | None) -> list[Finding]:
    """For a method with no limits, which is every method until a manager enters them."""
    if t is None or COLDEST_ROOM <= t <= HOTTEST_ROOM:
        return []
    message = _("The room, at %(t)s °C, is unusually hot or cold, and the method states no limits.", t=t)
    return [warning("implausible-room", message, _("Check the entry, or have the method state its limits."))]
