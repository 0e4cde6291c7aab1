"""Tokens and roles for the REST API."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions

from emuweb.accounts.models import Token, User
from emuweb.accounts.roles import has_role, role_needed
from emuweb.accounts.tokens import find_token

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.views import APIView


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token KEY`."""

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = find_token(key)
        if token is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown or revoked, or its user is disabled."))
        return token.user, token


class RolePermission(permissions.BasePermission):
    """The pages' rule. `@requires` may stand on a view's class or on one of its methods."""

    def has_permission(self, request: Request, view: APIView) -> bool:
        handler = getattr(view, (request.method or "").lower(), None)
        role = role_needed(handler if hasattr(handler, "required_role") else view, request.method)
        self.message = _("This needs the role %(role)s.") % {"role": role.label}
        return has_role(request.user, role)
