"""Records in use that read alike, as release 1.0.0 let them be entered. The manager tells them apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.cache import cache
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.register.models import Customer, Equipment
from instruments.register.services.equipment import IDENTITY
from labcal.lab.access import MANAGER
from labcal.lab.database import names
from labcal.lab.models import AuditEvent, Method, User
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import Page

SHOWN = 200
NONE_FOR_SECONDS = 24 * 3600


@dataclass(frozen=True, slots=True)
class Kind:
    heading: StrOrPromise
    remedy: StrOrPromise
    rows: QuerySet
    fields: Sequence[str]


@dataclass(frozen=True, slots=True)
class Duplicate:
    name: str
    url: str
    owner: str
    # Its distinguishing fields, with each invisible character spelt out.
    spelling: str


def kinds() -> list[Kind]:
    equipment = Equipment.objects.filter(retired=False).select_related("customer", "standard", "source")
    retire = _(
        "Retire the one that is not to be used, or correct its serial number. Both keep their history."
    )
    return [
        Kind(
            _("Users"),
            _(
                "If they are one person, deactivate one, or they could approve their own work. "
                "Otherwise change one user name."
            ),
            User.objects.filter(is_active=True),
            ["username"],
        ),
        Kind(
            _("Customers"),
            _("Retire the one that is not to be used, or give each its own customer code."),
            Customer.objects.filter(retired=False),
            ["name", "code", "address"],
        ),
        Kind(_("Instruments"), retire, equipment.exclude(customer=None), ["customer", *IDENTITY]),
        Kind(_("Standards and sources"), retire, equipment.filter(customer=None), IDENTITY),
        Kind(
            _("Methods"),
            _("Retire the one that is not to be used, or correct its number."),
            Method.objects.filter(retired=False),
            ["document_number", "revision", "title", "procedure"],
        ),
    ]


def exist() -> bool:
    """It reads the whole register, and twins are nearly all old, so a "no" is remembered for a day."""
    key = f"no-twins-{AuditEvent.objects.filter(id=1).values_list('hash', flat=True).first()}"
    if cache.get(key):
        return False
    found = any(names.twins(kind.rows, kind.fields) for kind in kinds())
    cache.set(key, not found, NONE_FOR_SECONDS)
    return found


class DuplicatesPage(Page):
    roles = MANAGER
    template_name = "site/twins.html"
    title = _("Entered twice")

    def context(self) -> Context:
        listed = [(kind, list(_groups(kind))) for kind in kinds()]
        return {"kinds": [each for each in listed if each[1]], "limit": SHOWN}


def _groups(kind: Kind) -> Iterator[list[Duplicate]]:
    groups = names.twins(kind.rows, kind.fields)[:SHOWN]
    rows = kind.rows.in_bulk([pk for group in groups for pk in group])
    for group in groups:
        yield [_twin(rows[pk], kind.fields) for pk in group]


def _twin(row: Any, fields: Sequence[str]) -> Duplicate:
    values = (getattr(row, name) for name in fields)
    text = " · ".join(", ".join(value.splitlines()) for value in values if value and isinstance(value, str))
    spelling = "".join(c if c.isprintable() else f"[U+{ord(c):04X}]" for c in text)
    page = getattr(row, "standard", None) or getattr(row, "source", None) or row
    return Duplicate(str(row), page.get_absolute_url(), str(getattr(row, "customer", None) or ""), spelling)
