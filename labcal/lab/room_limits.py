"""What a method allows of the room: {"temperature": [low, high], "humidity": [low, high]}, or part of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from labcal.lab import formats
from labcal.lab.ui.forms import NumberField
from labcal.metrology import PROCEDURES

RoomLimits = dict[str, list[str]]


@dataclass(frozen=True, slots=True)
class RoomQuantity:
    """No limit lies beyond `lowest` or `highest`, which is also all that the bench takes for a room."""

    label: StrOrPromise
    unit: str
    lowest: int
    highest: int

    def checked(self, ends: object) -> list[str]:
        """Two rising numbers, as decimal text."""
        pair = ends if isinstance(ends, list | tuple) and len(ends) == 2 else ()
        texts = [str(end).strip() for end in pair if type(end) in (str, int, float, Decimal)]
        if len(texts) != 2 or not all(texts):
            raise ValidationError(gettext("Give both the lowest and the highest, or neither."))
        low, high = (NumberField(unit=self.unit).clean(text) for text in texts)
        if not all(self.lowest <= Decimal(end) <= self.highest for end in (low, high)):
            words = gettext("Keep within %(range)s.") % {"range": self.in_words([self.lowest, self.highest])}
            raise ValidationError(words)
        if Decimal(low) >= Decimal(high):
            raise ValidationError(gettext("The highest must be above the lowest."))
        return [low, high]

    def in_words(self, ends: Sequence[str | int]) -> str:
        low, high = (f"{formats.number(end)} {self.unit}" for end in ends)
        return gettext("%(low)s to %(high)s") % {"low": low, "high": high}


QUANTITIES = {
    "temperature": RoomQuantity(_("Room temperature"), "°C", -50, 70),
    "humidity": RoomQuantity(_("Relative humidity"), "%", 0, 100),
}


def default_limits(procedure: str) -> Mapping[str, tuple[float, float]]:
    """What the budget service applies where the method states no limit of its own."""
    package = PROCEDURES.get(procedure)
    return package.calculation.Sheet.default_environment_limits if package else {}


def checked_limits(given: object) -> RoomLimits:
    """None is no limit, for one quantity or for both."""
    given = {} if given is None else given
    if not isinstance(given, Mapping) or set(given) - set(QUANTITIES):
        words = gettext("Give an object with no keys but: %(keys)s.") % {"keys": ", ".join(QUANTITIES)}
        raise ValidationError({"environment_limits": words})
    limits = {}
    for key, quantity in QUANTITIES.items():
        if given.get(key) is not None:
            try:
                limits[key] = quantity.checked(given[key])
            except ValidationError as error:
                raise ValidationError({"environment_limits": f"{key}: {error.messages[0]}"}) from None
    return limits


def limits_in_words(procedure: str, limits: RoomLimits) -> list[tuple[StrOrPromise, str]]:
    """Each quantity's label, with what a session of the method is held to."""

    def words(key: str) -> str:
        if key in limits:
            return QUANTITIES[key].in_words(limits[key])
        if usual := default_limits(procedure).get(key):
            ends = [f"{end:g}" for end in usual]
            return gettext("%(range)s, by default") % {"range": QUANTITIES[key].in_words(ends)}
        return gettext("not checked")

    return [(quantity.label, words(key)) for key, quantity in QUANTITIES.items()]
