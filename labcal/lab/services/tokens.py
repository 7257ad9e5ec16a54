"""API tokens. Only their hashes are stored."""

import secrets

from django.utils.translation import gettext_noop

from labcal.lab import audit, canonical, clock
from labcal.lab.access import MANAGER, require_role
from labcal.lab.models import ApiToken, User
from labcal.lab.service import service


@service
def issue_token(*, user: User, name: str) -> str:
    token = secrets.token_hex(24)
    audit.save(user, ApiToken(user=user, name=name, digest=canonical.sha256(token)))
    return token


@service
def revoke_token(*, actor: User, token: ApiToken) -> None:
    if token.user_id != actor.pk:
        require_role(actor, MANAGER)
    audit.save(actor, token, gettext_noop("revoked"), revoked_at=clock.now())


def owner_of(token: str) -> User | None:
    return User.objects.filter(
        tokens__digest=canonical.sha256(token), tokens__revoked_at=None, is_active=True
    ).first()
