"""Who may do what, and the one function that says what a user may see."""

from collections.abc import Collection
from enum import StrEnum
from typing import TYPE_CHECKING, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext as _

if TYPE_CHECKING:
    from django.contrib.auth.models import AnonymousUser

    from labcal.lab.models import User

M = TypeVar("M", bound=models.Model)


class Role(StrEnum):
    TECHNICIAN = "technician"
    REVIEWER = "reviewer"
    MANAGER = "manager"
    CUSTOMER = "customer"


TECHNICIAN = frozenset({Role.TECHNICIAN})
REVIEWER = frozenset({Role.REVIEWER})
MANAGER = frozenset({Role.MANAGER})
CUSTOMER = frozenset({Role.CUSTOMER})
STAFF = TECHNICIAN | REVIEWER | MANAGER
SIGNED_IN = STAFF | CUSTOMER


def has_role(user: "User | AnonymousUser", roles: Collection[Role]) -> bool:
    return user.is_active and any(getattr(user, f"is_{role}", False) for role in roles)


def require_role(user: "User | AnonymousUser", roles: Collection[Role]) -> None:
    if not has_role(user, roles):
        raise PermissionDenied(_("Your role in the laboratory does not allow this."))


def visible(user: "User | AnonymousUser", model: type[M]) -> models.QuerySet[M]:
    """Every page, API view, search and export starts from this.

    Staff see all. A customer sees the rows that the model's `customer_path` leads from to their own
    customer, and nothing of a model that has no such path.
    """
    rows = model._default_manager.all()
    if has_role(user, STAFF):
        return rows
    path = getattr(model, "customer_path", None)
    contact = getattr(user, "contact", None) if has_role(user, CUSTOMER) else None
    if path is None or contact is None or contact.retired:
        return rows.none()
    return rows.filter(**{path: contact.customer_id})
