"""The audit trail. Record inside the transaction that makes the change, so that both are kept or neither."""

import json
from typing import Any

from django.db.models import Model

from emuweb.accounts.models import AuditEntry, User


def record(*, user: object, action: str, subject: object, before: Any = None, after: Any = None) -> AuditEntry:
    """`action` is a short verb marked with `gettext_noop`; `subject` is a row or a text; the rest are plain data."""
    return AuditEntry.objects.create(
        user=user if isinstance(user, User) else None,
        action=action,
        kind=subject._meta.label_lower if isinstance(subject, Model) else "",
        subject=str(subject),
        before=_plain(before),
        after=_plain(after),
    )


def _plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str), parse_constant=str)
