"""The columns that a spreadsheet may have, and the headings by which each is known."""

import re
from dataclasses import dataclass
from functools import cache

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from labcal.lab.parsing.characters import folded
from labcal.lab.parsing.units import canonical_unit
from labcal.lab.spreadsheets import to_xlsx


@dataclass(frozen=True, slots=True)
class Heading:
    """`label` is what the template writes, and is known in every language. `others` are split at `|`."""

    label: StrOrPromise
    others: str = ""
    note: StrOrPromise = ""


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
    "interval_months": Heading(_("Calibration interval (months)"), "interval|interval months"),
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
    "expanded": Heading(_("Expanded uncertainty"), "uncertainty|expanded|u"),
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


def read_header(cells: list[str]) -> list[tuple[str | None, str | None]]:
    """For each heading: its column's key, if it is known, and the unit in its brackets, if it has one."""
    spellings = [_spelling(cell) for cell in cells]
    keys = [_known().get(spelling) for spelling in spellings]
    if "name" in spellings:
        meant = "description" if {"serial_number", "asset_number"} & set(keys) else "customer"
        keys[spellings.index("name")] = None if meant in keys else meant
    return [(key, _unit(cell)) for key, cell in zip(keys, cells, strict=True)]


def _unit(heading: str) -> str | None:
    texts = _BRACKETED.findall(heading[:200].replace("（", "(").replace("）", ")"))
    return next(filter(None, map(canonical_unit, texts)), None)


def _spelling(heading: str) -> str:
    text = folded(heading[:200])
    # An interval in days or years must not pass for one in months.
    text = _BRACKETED.sub(lambda part: part[0] if re.search("day|week|year", part[0]) else " ", text)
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
