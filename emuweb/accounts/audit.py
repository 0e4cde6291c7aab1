"""The audit trail. Record inside the transaction that makes the change, so that both are kept or neither."""

import json
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db.models import Model
from django.utils.translation import gettext, pgettext_lazy

from emuweb.accounts.models import AuditEntry, User

# For rows and values that have no label of their own, or whose name means something else on other pages.
WORDS = {
    "changes": pgettext_lazy("audit", "changes"),
    "cost": pgettext_lazy("audit", "cost"),
    "day closing": pgettext_lazy("audit", "day closing"),
    "disruption": pgettext_lazy("audit", "disruption"),
    "kind": pgettext_lazy("audit", "kind"),
    "note": pgettext_lazy("audit", "note"),
    "plan": pgettext_lazy("audit", "plan"),
    "publication": pgettext_lazy("audit", "publication"),
    "run": pgettext_lazy("audit", "run"),
    "stored plan": pgettext_lazy("audit", "stored plan"),
    "time limit": pgettext_lazy("audit", "time limit"),
    "timetable": pgettext_lazy("audit", "timetable"),
    "valid": pgettext_lazy("audit", "valid"),
    "what if": pgettext_lazy("audit", "what if"),
}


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


@dataclass(frozen=True)
class Description:
    """An entry in the reader's language."""

    action: str
    kind: str
    changes: list[tuple[str, str, str]]  # field, before, after; only those that differ

    @property
    def long(self) -> bool:
        return len(self.changes) > 4 or sum(len(before + after) for _, before, after in self.changes) > 200


def describe(entry: AuditEntry) -> Description:
    try:
        meta = apps.get_model(entry.kind)._meta
        kind, fields = str(meta.verbose_name), {field.name: field for field in meta.fields}
    except (LookupError, ValueError):  # a text, or a model that a later release dropped
        kind, fields = entry.kind, {}
    before, after = (side if isinstance(side, dict) else {"": side} for side in (entry.before, entry.after))
    tables = {model._meta.model_name: model._meta for model in apps.get_models()}
    changes = []
    for name in before | after:
        field = fields.get(name)
        words = {str(value): str(word) for value, word in field.flatchoices} if field else {}
        old, new = (words.get(text, text) for text in (_shown(before.get(name)), _shown(after.get(name))))
        if old != new:
            named = field or (None if name in WORDS else tables.get(name))
            changes.append((_label(str(named.verbose_name) if named else name), old, new))
    return Description(gettext(entry.action), _label(kind), changes)


def _label(name: str) -> str:
    return str(WORDS[name]) if name in WORDS else name and gettext(name)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False) if value else ""
    return "" if value is None else str(value)
