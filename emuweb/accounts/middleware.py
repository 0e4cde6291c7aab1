from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from emuweb.accounts.roles import has_role, role_needed


class AccessMiddleware(LoginRequiredMiddleware):
    """Every page needs a sign-in and a role. The API's views check the same roles once they have read the token."""

    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> HttpResponseBase | None:
        if not getattr(view_func, "login_required", True):
            return None
        if not request.user.is_authenticated:
            return self.handle_no_permission(request, view_func)
        role = role_needed(view_func, request.method)
        if not has_role(request.user, role):
            raise PermissionDenied(_("This needs the role %(role)s.") % {"role": role.label})
        return None
