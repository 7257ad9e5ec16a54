"""Inviting users, and changing their roles."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labcal.lab import audit
from labcal.lab.access import MANAGER, require_role
from labcal.lab.models import User
from labcal.lab.service import refuse, service
from labcal.lab.services.passwords import send_password_link


@service
def save_user(*, actor: User, user: User | None = None, **values: Any) -> User:
    """Invite a member of staff, or change any user. A customer's user is invited as a contact."""
    require_role(actor, MANAGER)
    user = audit.save(actor, user, **values) if user else invite(actor=actor, **values)
    if user.is_active and not (user.is_staff or user.is_customer):
        refuse(_("Give at least one role."), "is_technician")
    if not User.objects.filter(is_manager=True, is_active=True).exists():
        refuse(_("The laboratory needs a manager. Make someone else a manager first."), "is_manager")
    return user


@service
def invite(*, actor: User, **values: Any) -> User:
    """For services that have checked the actor's right to it."""
    if User.objects.filter(username__iexact=values.get("username", "")).exists():
        refuse(_("This user name is taken."), "username")
    user = User(**values)
    user.set_unusable_password()
    audit.save(actor, user, gettext_noop("invited"))
    send_password_link(user)
    return user


@service
def send_link(*, actor: User, user: User) -> None:
    require_role(actor, MANAGER)
    if not user.is_active:
        refuse(_("This user is deactivated."))
    audit.record(actor, gettext_noop("sent a password link"), user)
    send_password_link(user)


@service
def choose_language(*, user: User, language: str) -> None:
    audit.save(user, user, language=language)
