from typing import Any

from django.utils.translation import gettext as _

from instruments.register.models import Contact, Customer
from labcal.lab import audit
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import User
from labcal.lab.service import refuse, service


@service
def save_customer(*, actor: User, customer: Customer | None = None, **values: Any) -> Customer:
    require_role(actor, STAFF)
    return audit.save(actor, customer or Customer(), **values)


@service
def save_contact(*, actor: User, contact: Contact | None = None, **values: Any) -> Contact:
    require_role(actor, STAFF)
    if contact and values.get("customer", contact.customer) != contact.customer:
        refuse(_("A contact stays with its customer. Retire it, and add another."), "customer")
    contact = audit.save(actor, contact or Contact(), **values)
    if contact.user and contact.retired:
        audit.save(actor, contact.user, is_active=False)
    return contact
