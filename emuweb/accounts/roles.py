"""Who may do what. Viewers read, dispatchers also plan and edit data, administrators also manage users."""

from collections.abc import Callable
from typing import TypeVar

from django.http import HttpRequest

from emuweb.accounts.models import Role, User

__all__ = ["Role", "has_role", "permissions", "requires", "role_needed", "user_of"]

View = TypeVar("View", bound=Callable[..., object])


def has_role(user: object, role: Role) -> bool:
    if not isinstance(user, User) or not user.is_active:
        return False
    return Role.values.index(user.role) >= Role.values.index(role)


def requires(role: Role) -> Callable[[View], View]:
    """Name the role that a view, function or class, needs for every method."""

    def mark(view: View) -> View:
        view.required_role = role  # type: ignore[attr-defined]
        return view

    return mark


def role_needed(view: object, method: str | None) -> Role:
    """A view that names no role is read by viewers and written to by dispatchers."""
    for marked in (view, getattr(view, "view_class", None)):
        if role := getattr(marked, "required_role", None):
            return role
    return Role.VIEWER if method in ("GET", "HEAD", "OPTIONS") else Role.DISPATCHER


def user_of(request: HttpRequest) -> User:
    """The signed-in user, typed as one."""
    assert isinstance(request.user, User)
    return request.user


def permissions(request: HttpRequest) -> dict[str, Callable[[], bool]]:
    """For templates, which call these only where they use them."""
    user = getattr(request, "user", None)
    return {
        "can_dispatch": lambda: has_role(user, Role.DISPATCHER),
        "can_administer": lambda: has_role(user, Role.ADMINISTRATOR),
    }
