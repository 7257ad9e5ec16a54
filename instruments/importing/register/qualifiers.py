"""What a heading says beside its column's name: a unit, a coverage factor, an order of dates."""

import re
from dataclasses import dataclass
from decimal import Decimal

from labcal.lab.parsing.characters import folded
from labcal.lab.parsing.dates import Order
from labcal.lab.parsing.units import canonical_unit

# In months, and in mm. A day or a week is no whole part of a month.
FACTORS = {
    "interval_months": {"months": Decimal(1), "years": Decimal(12)},
    "diameter": {"mm": Decimal(1), "cm": Decimal(10), "in": Decimal("25.4")},
}
_SPELLINGS = {
    "months": "months month mo mos mon mth mths mnth mnths m monate mois meses เดือน 개월 월 tháng",
    "years": "years year yr yrs y a jahre jahr ans an años ปี 년 năm",
    "days": "days day d tage jours días วัน 일 ngày",
    "weeks": "weeks week wk wks w wochen สัปดาห์ 주 tuần",
    "in": "in inch inches ins \" '' ” zoll นิ้ว 인치",
    "mm": "mm millimetres millimeters มม",
    "cm": "cm centimetres centimeters ซม",
}
_UNITS = {folded(each): unit for unit, spellings in _SPELLINGS.items() for each in spellings.split()}
_PERIODS = ("months", "years", "days", "weeks")
_HARMLESS = re.compile(r"required|optional|mandatory|if any|if known|\*?")
_USUAL_COVERAGE = re.compile(
    r"\bk ?[=≈] ?2(?:[.,]0+)?(?![\d.,]\d|\d)|\b(?:p ?= ?)?95(?:[.,]45?)? ?%|expanded", re.I
)
_ORDERS: dict[str, Order] = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd"}


@dataclass(frozen=True, slots=True)
class Qualifier:
    """`unknown` holds the words that are not understood."""

    unit: str | None = None
    order: Order | None = None
    unknown: str = ""


def unit_named(text: str, key: str) -> str | None:
    """The unit that `text` spells in the column `key`: there an "m" may be a month."""
    text = re.sub(r"^in (?=\S)", "", text.strip(), flags=re.IGNORECASE)
    unit = _UNITS.get(folded(text).rstrip(".").replace("(s)", "s"))
    if key in FACTORS:
        return unit if (unit in _PERIODS) == (key == "interval_months") else None
    return canonical_unit(text) if text else None


def _lists_units(text: str) -> bool:
    return all(map(canonical_unit, re.split(r"[,/]|\bor\b", text)))


def read_qualifier(parts: list[str], key: str, *, numeric: bool) -> Qualifier:
    """`parts` are the texts in a heading's brackets, or after its name."""
    units, order, unknown = set(), None, []
    for part in parts:
        rest = _USUAL_COVERAGE.sub("", part) if key == "expanded" else part
        rest = re.sub(r"±|\+/-", "", rest).strip(" ,;") if key in ("expanded", "tolerance") else rest
        letters = re.sub(r"(.)\1+", r"\1", re.sub(r"[\s./-]", "", folded(rest)))
        if numeric and (unit := unit_named(rest, key)):
            units.add(unit)
        elif key == "calibrated_on" and letters in _ORDERS:
            order = _ORDERS[letters]
        elif not _HARMLESS.fullmatch(folded(rest)) and not (key == "unit" and _lists_units(rest)):
            unknown.append(part)
    if len(units) > 1 or (key in FACTORS and units - FACTORS[key].keys()):
        unknown = parts
    return Qualifier(min(units, default=None), order, ", ".join(unknown))
