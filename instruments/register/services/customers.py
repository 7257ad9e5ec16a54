import re
import secrets
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.register.models import Contact, Customer
from labcal.lab import audit, throttle
from labcal.lab.access import CUSTOMER, MANAGER, STAFF, has_role, require_role
from labcal.lab.database import names
from labcal.lab.models import AuditEvent, User
from labcal.lab.service import refuse, service, writing
from labcal.lab.services import passwords, people

INVITATIONS_A_DAY = 20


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
        people.set_active(actor=actor, user=contact.user, active=False)
    elif contact.user and contact.email:
        audit.save(actor, contact.user, name=contact.name, email=contact.email)
    return contact


@service
def invite_contact(*, actor: User, contact: Contact) -> User:
    """Give a contact access to their customer's records, or send their link again."""
    require_role(actor, STAFF)
    contact.refresh_from_db()
    if contact.retired:
        refuse(_("This contact is retired."))
    if not contact.user:
        return _make_user(actor, contact)
    _require_not_shut_out(actor, contact.user)
    people.set_active(actor=actor, user=contact.user, active=True)
    audit.record(actor, gettext_noop("sent a password link"), contact.user)
    passwords.send_password_link(contact.user)
    return contact.user


def invite_colleague(*, actor: User, name: str, email: str) -> Contact:
    """A customer's user invites another person of the same customer."""
    require_role(actor, CUSTOMER)
    throttle.require(f"invitations by {actor.pk}", limit=INVITATIONS_A_DAY, seconds=24 * 3600)
    with writing():
        contacts = actor.contact.customer.contacts
        contact = min(names.alike(contacts.all(), email=email), key=lambda each: each.retired, default=None)
        if contact and (contact.user or contact.retired):
            refuse(
                _("This person has had an invitation. Ask the laboratory if they need a new one."), "email"
            )
        contact = contact or audit.save(
            actor, Contact(customer=actor.contact.customer, name=name, email=email)
        )
        _make_user(actor, contact)
    return contact


def _make_user(actor: User, contact: Contact) -> User:
    if not contact.email:
        refuse(_("An invitation needs an e-mail address."), "email")
    for namesake in names.alike(contact.customer.contacts.all(), email=contact.email):
        if namesake.user:
            _require_not_shut_out(actor, namesake.user)
    # One address may serve two customers. Refusing it would tell one of them about the other.
    username = wanted = re.sub(r"[^\w.@+-]", "", contact.email.lower())[:240]
    while names.alike(User.objects.all(), username=username):
        username = f"{wanted}+{secrets.token_hex(2)}"
    user = people.invite(
        actor=actor, username=username, name=contact.name, email=contact.email, is_customer=True
    )
    audit.save(actor, contact, user=user)
    return user


def _require_not_shut_out(actor: User, user: User) -> None:
    """Other staff may undo only what other staff did, by retiring the contact."""
    if user.is_active or has_role(actor, MANAGER):
        return
    event = audit.history(user).filter(changes__contains='"is_active":[true,false]').first()
    retiring = AuditEvent.objects.filter(subject_type=Contact._meta.label_lower, subject_id=user.contact.pk)
    with_contact = (
        event and retiring.filter(id=event.id - 1, changes__contains='"retired":[false,true]').exists()
    )
    if not with_contact or (event and event.actor and event.actor.is_manager):
        refuse(
            _("A manager has shut this person out of the portal, so only a manager can invite them again.")
        )
