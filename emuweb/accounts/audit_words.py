"""An entry of the audit trail as people read it: each value as its own page writes it, and each row on a line.

A field whose stored value is not what people write has `as_text(value)`. A model whose entries hold more than its
columns has `in_words(values)`.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.apps import apps
from django.utils.translation import gettext, pgettext_lazy

from emuweb.accounts.models import AuditEntry

# For rows and values that have no label of their own, or whose name means something else on other pages.
WORDS = {
    "changes": pgettext_lazy("audit", "changes"),
    "controller": pgettext_lazy("audit", "controller"),
    "cost": pgettext_lazy("audit", "cost"),
    "day closing": pgettext_lazy("audit", "day closing"),
    "disruption": pgettext_lazy("audit", "disruption"),
    "kind": pgettext_lazy("audit", "kind"),
    "night": pgettext_lazy("audit", "night"),
    "not done": pgettext_lazy("audit", "not done"),
    "note": pgettext_lazy("audit", "note"),
    "orders": pgettext_lazy("audit", "orders"),
    "plan": pgettext_lazy("audit", "plan"),
    "publication": pgettext_lazy("audit", "publication"),
    "reason": pgettext_lazy("audit", "reason"),
    "recipient": pgettext_lazy("audit", "recipient"),
    "run": pgettext_lazy("audit", "run"),
    "stored plan": pgettext_lazy("audit", "stored plan"),
    "time limit": pgettext_lazy("audit", "time limit"),
    "timetable": pgettext_lazy("audit", "timetable"),
    "trains": pgettext_lazy("audit", "trains"),
    "valid": pgettext_lazy("audit", "valid"),
    "what if": pgettext_lazy("audit", "what if"),
}
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:[\d.]+)?")

Values = Mapping[str, Any]
Change = tuple[str, str, str]  # what, before, after


@dataclass(frozen=True)
class Description:
    """An entry in the reader's language."""

    action: str
    kind: str
    changes: list[Change]  # only those that differ

    @property
    def long(self) -> bool:
        return len(self.changes) > 4 or sum(len(before + after) for _, before, after in self.changes) > 200


def describe(entry: AuditEntry) -> Description:
    before, after = (side if isinstance(side, dict) else {"": side} for side in (entry.before, entry.after))
    try:
        model: Any = apps.get_model(entry.kind)
        kind = str(model._meta.verbose_name)
    except (LookupError, ValueError):  # a text, or a model that a later release dropped
        model, kind = _table_with(frozenset(before)) if len(before) > 2 else None, entry.kind
    if hasattr(model, "in_words"):
        before, after = model.in_words(before), model.in_words(after)
    # The subject may already say its kind, as in "Plan 5", or all that was entered.
    label = "" if f"{entry.subject} ".casefold().startswith(f"{_label(kind)} ".casefold()) else _label(kind)
    changes = [change for change in _changes(model, before, after) if change != (label, "", entry.subject)]
    return Description(gettext(entry.action), label, changes)


def _changes(model: Any, before: Values, after: Values) -> Iterator[Change]:
    fields = _fields(model)
    for name in {**before, **after}:
        old, new, field = before.get(name), after.get(name), fields.get(name)
        named = field or (None if name in WORDS else _tables().get(name))
        if not field and (_are_rows(old) or _are_rows(new)):
            yield from _row_changes(name, old or (), new or ())
        elif (texts := (_shown(name, field, old), _shown(name, field, new))) != ("", "") and old != new:
            yield _label(str(getattr(named, "_meta", named).verbose_name) if named else name), *texts


def _row_changes(name: str, before: Sequence[Values], after: Sequence[Values]) -> Iterator[Change]:
    """A line for each row that was added, changed or removed."""
    named, labels = _tables().get(name) or _tables().get(name.removesuffix("s")), cache(_label)

    def by_key(rows: Sequence[Values]) -> dict[tuple[Any, str], Values]:
        found = {}
        for row in rows:
            model = named or _table_with(frozenset(row))
            key = (_shown(own, _fields(model).get(own), row.get(own)) for own in getattr(model, "KEY", row))
            found[model, " · ".join(filter(None, key))] = row
        return found

    old, new = by_key(before), by_key(after)
    for model, key in old | new:
        sides = old.get((model, key)), new.get((model, key))
        title = labels(model._meta.verbose_name if model else name)
        yield f"{title} {key}".strip(), _columns(model, *sides, labels), _columns(model, *sides[::-1], labels)


def _columns(model: Any, row: Values | None, other: Values | None, labels: Callable[[Any], str]) -> str:
    """What the row has and the other has not. The key is in the line's title."""
    if row is None:
        return ""
    fields, parts = _fields(model), []
    for name, value in row.items():
        if name not in getattr(model, "KEY", row) and (other is None or other.get(name) != value):
            field = fields.get(name)
            text = _shown(name, field, value)
            if other or (text and value is not False):
                parts.append(f"{labels(field.verbose_name if field else name)} {text or '–'}")
    return "; ".join(parts) or gettext("yes")


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


@cache
def _tables() -> dict[str | None, Any]:
    return {model._meta.model_name: model for model in apps.get_models()}


@cache
def _fields(model: Any) -> dict[str, Any]:
    return {field.name: field for field in model._meta.fields} if model else {}


@cache
def _table_with(columns: frozenset[str]) -> Any:
    """Some entries do not name the table of their rows. It is the narrowest that has all their columns."""
    fitting = (model for model in apps.get_models() if columns <= set(getattr(model, "COLUMNS", ())))
    return min(fitting, key=lambda model: len(getattr(model, "COLUMNS", ())), default=None)


def _label(name: Any) -> str:
    return str(WORDS[str(name)]) if str(name) in WORDS else str(name) and gettext(str(name))


def _shown(name: str, field: Any, value: Any) -> str:
    if value is None:
        return ""
    if hasattr(field, "as_text"):
        return str(field.as_text(value))
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, list):
        return ", ".join(_shown(name, None, item) for item in value)
    if isinstance(value, dict):
        return " ".join(f"{_label(key)} {_shown(key, None, item)}" for key, item in value.items())
    if name == "time_limit":
        return gettext("%(seconds)g s") % {"seconds": float(value)}
    if moment := _MOMENT.fullmatch(str(value)):
        return f"{moment[1]} {moment[2]}"
    return str(dict(field.flatchoices).get(value, value) if field else value)
