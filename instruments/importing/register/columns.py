"""The columns that a spreadsheet may have, and the headings by which each is known."""

import re
from dataclasses import dataclass, field
from functools import cache

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.importing.register.qualifiers import Qualifier, read_qualifier
from labcal.lab.parsing.characters import folded
from labcal.lab.spreadsheets import to_xlsx


@dataclass(frozen=True, slots=True)
class Heading:
    """`label` is what the template writes, and is known in every language. `others` are split at `|`."""

    label: StrOrPromise
    others: str = ""
    note: StrOrPromise = ""


@dataclass(frozen=True, slots=True)
class SheetColumn:
    """A heading as the sheet has it. `key` is empty if it is not known."""

    text: str
    key: str = ""
    says: Qualifier = field(default_factory=Qualifier)


CUSTOMER = {
    "customer": Heading(_("Customer"), "customer name|client|company|owner", _("The name. Required.")),
    "code": Heading(_("Customer code"), "code|customer number|customer id"),
    "address": Heading(_("Address"), "customer address", _("Required for a new customer.")),
    "contact": Heading(_("Contact"), "contact name|contact person"),
    "email": Heading(_("E-mail address"), "email|contact email"),
    "phone": Heading(_("Telephone"), "phone|tel|phone number|contact phone"),
}
INSTRUMENT = {
    "description": Heading(
        _("Description"), "instrument|equipment|item", _("Required for a new instrument.")
    ),
    "maker": Heading(_("Maker"), "manufacturer|make|brand"),
    "model": Heading(_("Model"), "model number"),
    "serial_number": Heading(_("Serial number"), "serial|sn", _("This or an asset number is required.")),
    "asset_number": Heading(_("Asset number"), "asset|asset id|id number|tag"),
    "sensor": Heading(_("Sensor"), "sensor type", _("Such as pt100, K or thermistor.")),
    "unit": Heading(_("Unit"), "units", _("°C, °F or K, for the results too. Left empty, it is °C.")),
    "resolution": Heading(_("Resolution")),
    "range_from": Heading(_("Range from"), "range min"),
    "range_to": Heading(_("Range to"), "range max"),
    "tolerance": Heading(_("Tolerance"), "mpe", _("One number, the same above and below.")),
    "diameter": Heading(_("Probe diameter (mm)"), "diameter"),
    "interval_months": Heading(_("Calibration interval (months)"), "interval|cal interval"),
}
CALIBRATION = {
    "calibrated_on": Heading(
        _("Calibration date"),
        "date|calibrated|calibrated on|date of calibration|last calibrated|cal date",
        _("Required for an earlier calibration."),
    ),
    "certificate_number": Heading(_("Certificate number"), "certificate|cert number"),
    "issuer": Heading(_("Issued by"), "issuer|laboratory|calibrated by"),
    "pdf": Heading(
        _("PDF file"),
        "pdf|file|file name",
        _("Its file name, unless it is named after the certificate number."),
    ),
}
RESULT = {
    "nominal": Heading(
        _("Nominal"), "point|set point|temperature|nominal temperature", _("A row for each point.")
    ),
    "correction": Heading(_("Correction"), "", _("True minus indicated.")),
    "error": Heading(_("Error"), "", _("Indicated minus true, if you have no correction.")),
    "expanded": Heading(_("Expanded uncertainty"), "uncertainty|expanded|u|u95"),
    "channel": Heading(_("Channel")),
    "phase": Heading(_("Phase"), "", _("As found or as left, if it was adjusted.")),
}
HEADINGS = CUSTOMER | INSTRUMENT | CALIBRATION | RESULT
GROUPS = {_("Customers"): CUSTOMER, _("Instruments"): INSTRUMENT, _("Earlier results"): CALIBRATION | RESULT}
IN_THE_UNIT = (
    "resolution",
    "range_from",
    "range_to",
    "tolerance",
    "nominal",
    "correction",
    "error",
    "expanded",
)
NUMBERS = (*IN_THE_UNIT, "diameter", "interval_months")

_STANDARD_UNCERTAINTY = re.compile(r"(?:(standard|std|combined)+(?:measurement)?unc(?:ertainty)?|uc)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def template() -> bytes:
    """An empty workbook. Each sheet starts with the columns that say whose its rows are."""
    leading: list[list[str]] = [[], ["customer"], ["customer", "serial_number", "asset_number"]]
    return to_xlsx(
        {
            str(title): ([HEADINGS[key].label for key in (*keys, *group)], [])
            for keys, (title, group) in zip(leading, GROUPS.items(), strict=True)
        }
    )


def read_header(cells: list[str]) -> list[SheetColumn]:
    """Each heading's column, and what else it says."""
    columns = [_column(cell) for cell in cells]
    keys, spellings = {column.key for column in columns}, [_spelling(cell) for cell in cells]
    if "name" in spellings:
        meant = "description" if {"serial_number", "asset_number"} & keys else "customer"
        index = spellings.index("name")
        columns[index] = SheetColumn(cells[index], "" if meant in keys else meant)
    for index, cell in enumerate(cells):
        # Among capitals, a small u is the symbol of a standard uncertainty.
        small_u = re.match(r"u(?!\w)", cell) and "2" not in cell and not "".join(cells).islower()
        if small_u or _STANDARD_UNCERTAINTY.fullmatch(spellings[index]):
            says = Qualifier(unknown=str(_("standard uncertainty")))
            others = any(each.key == "expanded" for each in columns if each is not columns[index])
            columns[index] = SheetColumn(cell) if others else SheetColumn(cell, "expanded", says)
    return columns


def _column(heading: str) -> SheetColumn:
    text = heading[:200].replace("（", "(").replace("）", ")").replace("(s)", "s")
    parts, name = _BRACKETED.findall(text), _BRACKETED.sub(" ", text).strip()
    if key := _known().get(_spelling(name)):
        return SheetColumn(heading, key, read_qualifier(parts, key, numeric=key in NUMBERS))
    # A unit may also follow without brackets: "Interval in years", "Tolerance / °F".
    for gap in re.finditer(r"[\s/_,]+|(?=°)", name):
        if (key := _known().get(_spelling(name[: gap.start()]), "")) in NUMBERS:
            says = read_qualifier([*parts, name[gap.end() :]], key, numeric=True)
            if says.unit or not says.unknown:
                return SheetColumn(heading, key, says)
    return SheetColumn(heading)


def _spelling(heading: str) -> str:
    text = _BRACKETED.sub(" ", folded(heading[:200]))
    return re.sub(r"[\s_.:*/-]", "", re.sub(r"(?<![a-z])(?:no|nr|num)(?![a-z])|#", "number", text))


@cache
def _known() -> dict[str, str]:
    known: dict[str, str] = {}
    for code, _name in reversed(settings.LANGUAGES):
        with translation.override(code):
            known |= {_spelling(str(heading.label)): key for key, heading in HEADINGS.items()}
    for key, heading in HEADINGS.items():
        known |= {_spelling(other): key for other in (key, *heading.others.split("|")) if other}
    return known
