"""Making and changing users."""

import secrets
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.accounts.models import Role, SignInAttempt, User

FIRST_ADMINISTRATOR = "admin"
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread
AUDITED = ["username", "full_name", "role", "is_active"]


def generate_password() -> str:
    return "".join(secrets.choice(LETTERS) for _letter in range(16))


def create_first_administrator() -> str | None:
    """The password, if the installation had no user."""
    if User.objects.exists():
        return None
    return add_user(user=User(username=FIRST_ADMINISTRATOR, role=Role.ADMINISTRATOR), by=None)


@transaction.atomic
def add_user(*, user: User, by: User | None, password: str = "") -> str:
    """Returns the password: the one given, or a generated one."""
    password = password or generate_password()
    user.set_password(password)
    user.save()
    record(user=by, action=gettext_noop("added"), subject=user, after=model_to_dict(user, AUDITED))
    return password


@transaction.atomic
def change_user(*, user: User, by: User, seen: dict[str, Any] | None = None) -> None:
    """`seen` is what the form showed of the user. If that is no longer so, nothing is changed."""
    # Locked, so that two administrators cannot each demote the other.
    administrators = list(User.objects.select_for_update().filter(role=Role.ADMINISTRATOR, is_active=True))
    if administrators == [user] and not (user.is_active and user.role == Role.ADMINISTRATOR):
        raise ValidationError(_("This is the last administrator. Appoint another first."))
    before = model_to_dict(User.objects.select_for_update().get(pk=user.pk), AUDITED)
    after = model_to_dict(user, AUDITED)
    if before != after:
        if seen and before | seen != before:
            raise ValidationError(
                _("Someone has changed this user meanwhile. Check the form, which now has both changes, and save.")
            )
        user.save(update_fields=AUDITED)
        record(user=by, action=gettext_noop("changed"), subject=user, before=before, after=after)


@transaction.atomic
def reset_password(*, user: User, by: User | None, enable: bool = False) -> str:
    """A new generated password. It ends the user's sessions and lifts a lock on their sign-in."""
    password = generate_password()
    before = {"is_active": user.is_active}
    user.set_password(password)
    user.is_active |= enable
    user.save(update_fields=["password", "is_active"] if enable else ["password"])
    SignInAttempt.objects.filter(username=user.username).delete()
    record(
        user=by, action=gettext_noop("password reset"), subject=user, before=before, after={"is_active": user.is_active}
    )
    return password
