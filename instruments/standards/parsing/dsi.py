"""A quantity in the Digital System of Units (D-SI), as a digital certificate holds it."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from lxml import etree

from instruments.standards.parsing.dsi_units import SPELT, parse_unit
from instruments.standards.parsing.tables import MAX_ROWS
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.numbers import number_text
from labcal.lab.parsing.units import convert

Element = etree._Element
NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
FAHRENHEIT = "|degreefahrenheit"
NUMBER = re.compile(r"[+-]?([0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})([eE][+-]?[0-9]{1,2})?")


@dataclass(frozen=True, slots=True)
class Quantity:
    values: list[Decimal]
    # What one unit in each value's last place is worth.
    steps: list[Decimal]
    # (U, k) for each value, or none at all.
    uncertainties: list[tuple[Decimal, Decimal]]


def select(element: Element, path: str) -> list[Element]:
    return element.xpath(path, namespaces=NAMES)  # type: ignore[return-value]


def text_at(element: Element, path: str) -> str:
    return " ".join(str(element.xpath(f"string({path})", namespaces=NAMES)).split())


def words_at(element: Element, path: str) -> str:
    return text_at(element, f"{path}/dcc:content[@lang='en']") or text_at(element, f"{path}/dcc:content")


def read_quantity(quantity: Element, unit: str, *, difference: bool) -> Quantity | None:
    """In `unit`; None if it measures something else. A hybrid's forms must agree."""
    forms = select(quantity, "(. | si:hybrid)/*[self::si:real or self::si:realListXMLList][position() < 10]")
    forms.sort(key=lambda form: [word.lower() for word in _words(form, "si:unit")[:1]] != [SPELT.get(unit)])
    read = [each for form in forms if (each := _convert(form, unit, difference))]
    if not read:
        return None
    for other in read[1:]:
        _require_same(read[0], other, unit)
    steps = [max(row) for row in zip(*(each.steps for each in read), strict=True)]
    return Quantity(read[0].values, steps, next((q.uncertainties for q in read if q.uncertainties), []))


def _require_same(one: Quantity, other: Quantity, unit: str) -> None:
    if len(one.values) != len(other.values):
        raise FileError(_("The columns of a table in the file differ in length."))
    steps = [a + b for a, b in zip(one.steps, other.steps, strict=True)]
    pairs = list(zip(one.values, other.values, steps, strict=True))
    for (a, k), (b, other_k) in zip(one.uncertainties, other.uncertainties, strict=False):
        pairs.append((a, b * k / other_k, max(_step(a), _step(b), a / 20)))
    for first, second, allowed in pairs:
        if abs(first - second) > allowed:
            raise FileError(
                _("The file gives one number in two units that disagree: %(first)s and %(second)s %(unit)s.")
                % {"first": number_text(first), "second": number_text(second), "unit": unit}
            )


def _convert(form: Element, unit: str, difference: bool) -> Quantity | None:
    written = _words(form, "si:unit")
    if not written or any(_in_unit(Decimal(1), word, unit, True) is None for word in set(written)):
        return None
    values = _numbers(form, "si:value")
    if not values:
        return None
    written = _each(written, len(values))

    def converted(numbers: list[Decimal], difference: bool = True) -> list[Decimal]:
        pairs = zip(_each(numbers, len(values)), written, strict=True)
        return [each for n, word in pairs if (each := _in_unit(n, word, unit, difference)) is not None]

    expanded = _numbers(form, ".//si:uncertainty") or _numbers(form, ".//si:valueExpandedMU")
    factors = _numbers(form, ".//si:coverageFactor")
    if not expanded:
        expanded = _numbers(form, ".//si:valueStandardMU") or _numbers(form, ".//si:standardUnc")
        factors = [Decimal(1)]
    if expanded and min(factors, default=0) < 1:
        raise FileError(_("The file gives an expanded uncertainty with no coverage factor of 1 or more."))
    pairs = list(zip(converted(expanded), _each(factors, len(values)), strict=True)) if expanded else []
    return Quantity(converted(values, difference), converted([_step(value) for value in values]), pairs)


def _in_unit(value: Decimal, written: str, unit: str, difference: bool) -> Decimal | None:
    if written.lower() == FAHRENHEIT and unit == "°C":
        return convert(value + 32 * difference, "°F", unit)
    source, target = parse_unit(written), parse_unit(SPELT.get(unit, ""))
    if not (source and target and source.dimension == target.dimension):
        return None
    return target.express(value, source, difference=difference)


def _step(value: Decimal) -> Decimal:
    """A computer writes digits beyond the twelfth that mean nothing."""
    return Decimal(1).scaleb(max(int(value.as_tuple().exponent), value.adjusted() - 11))


def _words(form: Element, path: str) -> list[str]:
    words = (form.findtext(path, None, NAMES) or form.findtext(f"{path}XMLList", "", NAMES)).split()
    if len(words) > MAX_ROWS:
        raise FileError(_("The table has more than %(limit)d rows.") % {"limit": MAX_ROWS})
    return words


def _numbers(form: Element, path: str) -> list[Decimal]:
    words = _words(form, path)
    if bad := next((word for word in words if not NUMBER.fullmatch(word)), None):
        raise FileError(_("“%(text)s” is not a number.") % {"text": bad[:40]})
    return [Decimal(word) for word in words]


def _each(items: list, count: int) -> list:
    """In D-SI a list of one entry holds for every value."""
    if len(items) not in (1, count):
        raise FileError(_("The columns of a table in the file differ in length."))
    return items * count if len(items) == 1 else items
