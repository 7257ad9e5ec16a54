"""The one number parser. It keeps the digits that were typed, and asks rather than guesses."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from labcal.lab.parsing.characters import plain, shortened
from labcal.lab.parsing.units import canonical_unit
from labcal.metrology.translation import gettext as _

MAX_LENGTH = 64
MAX_EXPONENT = 99

_NUMBER = re.compile(
    r"'?(?P<sign>[+-]?) *(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]))*)"
    r"(?: ?[eE](?P<exponent>[+-]?[0-9]+))? *(?P<unit>.*)",
    re.DOTALL,
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPELT_WITH = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}](?:[0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,4}}))?"
    )
    for mark, other in (".,", ",.")
}


class NumberError(ValueError):
    """The text is not a number. `str(error)` says why, in words for the person who typed it."""


class AmbiguousNumber(NumberError):
    """The text can be read in two ways: `candidates` holds both, the smaller in size first."""

    def __init__(self, message: str, candidates: tuple[Decimal, ...] = ()) -> None:
        super().__init__(message)
        self.candidates = candidates


def parse_number(text: str, *, unit: str | None = None, decimal_mark: str | None = None) -> Decimal:
    """Read a typed number, which may be followed by `unit` in any of its spellings but by no other.

    `decimal_mark` settles `1,234` and `1.234`. Give it only when it is certain, as a whole file or the
    person's answer makes it. Without it a point is a decimal point, and `1,234` is ambiguous.

    >>> parse_number("−300,90 °C", unit="°C")
    Decimal('-300.90')
    """
    value, typed_unit = parse_quantity(text, decimal_mark=decimal_mark)
    if typed_unit and unit is None:
        raise NumberError(_("“%(text)s” has a unit, and none is expected here.") % {"text": shortened(text)})
    if typed_unit and unit is not None and typed_unit != (canonical_unit(unit) or unit):
        raise NumberError(
            _("“%(text)s” is in %(typed)s, but %(unit)s is expected here.")
            % {"text": shortened(text), "typed": typed_unit, "unit": unit}
        )
    return value


def parse_quantity(text: str, *, decimal_mark: str | None = None) -> tuple[Decimal, str | None]:
    """Read a number, and the canonical symbol of the unit that follows it, if one does."""
    if len(text) > MAX_LENGTH and len(text.strip()) > MAX_LENGTH:
        raise NumberError(_("A number may have at most %(limit)d characters.") % {"limit": MAX_LENGTH})
    spelt = plain(text)
    if not spelt:
        raise NumberError(_("Enter a number."))
    match = _NUMBER.fullmatch(spelt)
    unit = canonical_unit(match["unit"]) if match and match["unit"] else None
    if not match or (match["unit"] and not unit):
        raise _not_a_number(text)
    digits, exponent = match["digits"], match["exponent"]
    if exponent and abs(int(exponent)) > MAX_EXPONENT:
        raise NumberError(_("“%(text)s” has too large an exponent.") % {"text": shortened(text)})

    def read(mark: str) -> Decimal:
        bare = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".")
        return Decimal(match["sign"] + bare + (f"E{exponent}" if exponent else ""))

    marks = _possible_marks(digits, scientific=bool(exponent))
    if not marks:
        raise _not_a_number(text)
    if len(marks) == 1 or not _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        return read(marks[0]), unit
    if decimal_mark or "." in digits:
        return read(decimal_mark or "."), unit
    small, large = read(","), read(".")
    raise AmbiguousNumber(
        _("“%(text)s” could be %(small)s or %(large)s. Write it as one of these.")
        % {"text": shortened(text), "small": small, "large": large},
        (small, large),
    )


def number_text(value: Decimal) -> str:
    """The digits of a parsed number, with a decimal point and never an exponent."""
    return f"{value:f}"


def mark_shown_by(text: str) -> str | None:
    """The decimal mark that this number proves (`20,15`, `1,234.5`); None if it proves none."""
    match = _NUMBER.fullmatch(plain(text)) if len(text) <= MAX_LENGTH else None
    if not match or (match["unit"] and not canonical_unit(match["unit"])):
        return None
    marks = _possible_marks(match["digits"], scientific=bool(match["exponent"]))
    return marks[0] if len(marks) == 1 else None


def find_decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of numbers written together; None if they prove none, or both."""
    shown = Counter(mark_shown_by(text) for text in texts if "," in text or "." in text or not text.isascii())
    marks = [mark for mark in shown if mark]
    return marks[0] if len(marks) == 1 else None


def _possible_marks(digits: str, *, scientific: bool) -> list[str]:
    if scientific and _THOUSANDS_OR_DECIMALS.fullmatch(digits):  # nobody groups a mantissa
        return ["," if "," in digits else "."]
    return [mark for mark, spelling in _SPELT_WITH.items() if spelling.fullmatch(digits)]


def _not_a_number(text: str) -> NumberError:
    return NumberError(_("“%(text)s” is not a number.") % {"text": shortened(text)})
