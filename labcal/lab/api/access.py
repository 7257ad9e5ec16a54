from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from labcal.lab.access import STAFF, has_role
from labcal.lab.models import User
from labcal.lab.services.tokens import owner_of


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        if user := owner_of(key):
            return user, None
        raise exceptions.AuthenticationFailed(_("The token is unknown or was revoked."))


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "Token <token>"}


class HasRole(permissions.BasePermission):
    """A view's `roles` may read and its `write_roles` may write. Both are the staff by default."""

    def has_permission(self, request: Request, view: object) -> bool:
        reading = request.method in permissions.SAFE_METHODS
        return has_role(request.user, getattr(view, "roles" if reading else "write_roles", STAFF))
