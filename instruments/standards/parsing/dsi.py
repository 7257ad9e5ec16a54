"""A quantity in the Digital System of Units (D-SI), as a digital certificate holds it."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from lxml import etree

from instruments.standards.parsing.cells import in_unit
from instruments.standards.parsing.tables import MAX_ROWS
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.units import UnitError

Element = etree._Element
NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
UNITS = {
    r"\degreecelsius": "°C",
    r"\kelvin": "K",
    r"\milli\kelvin": "mK",
    r"\ohm": "Ω",
    r"\milli\ohm": "mΩ",
    r"\kilo\ohm": "kΩ",
    r"\volt": "V",
    r"\milli\volt": "mV",
    r"\micro\volt": "µV",
    r"\ampere": "A",
    r"\milli\ampere": "mA",
    r"\percent": "%",
}
NUMBER = re.compile(r"[+-]?([0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})([eE][+-]?[0-9]{1,2})?")


@dataclass(frozen=True, slots=True)
class Quantity:
    values: list[Decimal]
    # (U, k) for each value, or none at all.
    uncertainties: list[tuple[Decimal, Decimal]]


def read_quantity(quantity: Element, unit: str, *, difference: bool) -> Quantity | None:
    """In `unit`; None if it measures something else. Of a hybrid's forms, one in `unit` is preferred."""
    forms = [
        form
        for path in ("si:real", "si:realListXMLList", "si:hybrid/si:real", "si:hybrid/si:realListXMLList")
        for form in quantity.findall(path, NAMES)
    ]
    read = []
    for form in sorted(forms, key=lambda form: _units(form)[:1] != [unit]):
        try:
            read.append(_convert(form, unit, difference))
        except UnitError:
            continue
    if not read:
        return None
    uncertainties = (each.uncertainties for each in read if len(each.uncertainties) == len(read[0].values))
    return Quantity(read[0].values, next(uncertainties, []))


def _convert(form: Element, unit: str, difference: bool) -> Quantity:
    values = _numbers(form, "si:value")
    written = _each(_units(form) or ["?"], len(values))
    expanded = _numbers(form, ".//si:uncertainty") or _numbers(form, ".//si:valueExpandedMU")
    factors = _numbers(form, ".//si:coverageFactor")
    if not expanded:
        expanded = _numbers(form, ".//si:valueStandardMU") or _numbers(form, ".//si:standardUnc")
        factors = [Decimal(1)]
    converted = [in_unit(v, w, unit, difference=difference) for v, w in zip(values, written, strict=True)]
    if not expanded:
        return Quantity(converted, [])
    rows = zip(_each(expanded, len(values)), _each(factors, len(values)), written, strict=True)
    return Quantity(converted, [(in_unit(u, w, unit, difference=True), k) for u, k, w in rows])


def _words(form: Element, path: str) -> list[str]:
    words = (form.findtext(path, None, NAMES) or form.findtext(f"{path}XMLList", "", NAMES)).split()
    if len(words) > MAX_ROWS:
        raise FileError(_("The table has more than %(limit)d rows.") % {"limit": MAX_ROWS})
    return words


def _units(form: Element) -> list[str]:
    return [UNITS.get(word.lower(), word) for word in _words(form, "si:unit")]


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
