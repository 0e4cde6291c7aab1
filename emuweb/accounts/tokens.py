"""Keys to the API."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.accounts.models import Token, User


@transaction.atomic
def issue_token(*, user: User, name: str, by: User | None = None) -> str:
    """Return a new key. It cannot be read again."""
    key = secrets.token_hex(24)
    token = Token.objects.create(user=user, name=name, digest=_digest(key))
    record(user=by, action=gettext_noop("issued"), subject=token, after={"user": user.username})
    return key


@transaction.atomic
def revoke_token(*, token: Token, by: User) -> None:
    record(user=by, action=gettext_noop("revoked"), subject=token, before={"user": token.user.username})
    token.delete()


def find_token(key: str) -> Token | None:
    token = Token.objects.select_related("user").filter(digest=_digest(key), user__is_active=True).first()
    now = timezone.now()
    # Noted once an hour, so that reading does not queue for SQLite's write lock.
    if token and (token.last_used is None or now - token.last_used > timedelta(hours=1)):
        Token.objects.filter(pk=token.pk).update(last_used=now)
    return token


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
