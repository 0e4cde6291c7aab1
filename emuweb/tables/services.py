from __future__ import annotations

import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, transaction
from django.db.models import ProtectedError
from django.db.models.deletion import Collector
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.tables import rows
from emuweb.tables.display import columns_in_use
from emuweb.tables.errors import Conflict
from emuweb.tables.models import Revision, Row, digest
from emuweb.tables.names import replace_name, rows_naming
from emuweb.tables.signals import Rename, edit_begins, row_deleting, row_saved

T = TypeVar("T")
R = TypeVar("R", bound=Row)

_inside_an_edit = ContextVar("inside_an_edit", default=False)


def data_revision() -> str:
    """A token that changes with every write to the network, the fleet or the timetables."""
    return str(Revision.objects.filter(pk=1).first() or "")


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that has the stored data to itself."""
    with transaction.atomic():
        renew_revision()
        yield


def renew_revision() -> None:
    """Within a write, this tells caches that what they read earlier in it is out of date."""
    if not Revision.objects.filter(pk=1).update(token=uuid.uuid4()):
        Revision.objects.get_or_create(pk=1)
        Revision.objects.filter(pk=1).update(token=uuid.uuid4())


@contextmanager
def editing(rename: Rename | None = None) -> Iterator[None]:
    """A person's write, which plans follow or refuse. Edits within an edit count as part of it."""
    with writing():
        if _inside_an_edit.get():
            yield
            return
        token = _inside_an_edit.set(True)
        try:
            answers: list[Any] = edit_begins.send(None, rename=rename)
            followers = [follow for _receiver, follow in answers if follow]
            yield
            for follow in followers:
                renew_revision()
                follow()
        finally:
            _inside_an_edit.reset(token)


def rename_in(row: Row, before: rows.Values | None, **scope: Any) -> Rename | None:
    after, name = row.values(), row.NAMED_BY
    if not (row.NAMED_AS and before) or before[name] == after[name] or (within := row.name_scope(before)) is None:
        return None
    alone = before | {name: after[name]} == after
    return Rename(row.NAMED_AS, before[name], after[name], alone, **within, **scope)


def consistently(read: Callable[[], T]) -> T:
    """Read several tables as of one moment: start again if a write fell between the queries."""
    revision = data_revision()
    while True:
        try:
            found = read()
        except Exception:
            if revision == (revision := data_revision()):
                raise
        else:
            if revision == (revision := data_revision()):
                return found


def record_differences(*, user: Any, action: str, subject: str, differences: Iterable[rows.Difference]) -> None:
    changed = {str(difference.model._meta.model_name): difference for difference in differences if difference}
    before = {name: difference.before for name, difference in changed.items()}
    after = {name: difference.after for name, difference in changed.items()}
    record(user=user, action=action, subject=subject, before=before, after=after)


def save_row(*, row: R, user: Any, seen: str = "") -> R:
    """Add or change one row. Raises ValidationError, or Conflict if the stored row is not the digest `seen`."""
    with writing():
        before = None if row._state.adding else stored_values(row, seen)
        row.full_clean()
        if before == row.values():
            return row
        with editing(rename := rename_in(row, before)):
            row.save()
            action = gettext_noop("added") if before is None else gettext_noop("changed")
            record(user=user, action=action, subject=row, before=before, after=row.values())
            if rename:
                replace_name(type(row), rename.old, rename.new)
            row_saved.send(type(row), row=row, before=before, user=user)
    return row


def save_typed(*, row: Row, user: Any, seen: str = "") -> Row:
    """As `save_row`, but a new row with a range in its name adds all that it stands for, or none. Gives the first."""
    if not row._state.adding:
        return save_row(row=row, user=user, seen=seen)
    several = row.several()
    if len(several) == 1:
        return save_row(row=several[0], user=user)
    with editing():
        stored = {rows.key_of(type(row), values) for values in rows.read(type(row)).values()}
        if twins := [str(each) for each in several if rows.key_of(type(row), each.values()) in stored]:
            raise Conflict(
                _("Nothing was added, since these are there already: %(rows)s.") % {"rows": some_of(twins, len(twins))}
            )
        saved = [save_row(row=each, user=user) for each in several]
    return saved[0]


def delete_row(*, row: Row, user: Any, seen: str = "") -> None:
    """Delete a row with those that belong to it. Raises Conflict while others use it, or it is not as `seen`."""
    with editing():
        before = stored_values(row)
        if seen and seen != digest(before):
            raise Conflict(_("Someone has changed %(row)s meanwhile. Look at it before you delete it.") % {"row": row})
        if uses := uses_of(row):
            message = _("%(row)s cannot be deleted while it is in use: %(uses)s.")
            raise Conflict(message % {"row": row, "uses": "; ".join(uses)})
        for belonging in row.belongings():
            before.setdefault(f"{belonging._meta.model_name}s", []).append(belonging.values())
            belonging.delete()
        record(user=user, action=gettext_noop("deleted"), subject=row, before=before)
        replace_name(type(row), str(row), "")
        type(row)._default_manager.filter(pk=row.pk).delete()  # `row` keeps its id, in case a plan refuses this


def uses_of(row: Row) -> list[str]:
    """Phrases that name whatever keeps the row from being deleted."""
    uses = [use for _receiver, found in row_deleting.send(type(row), row=row) for use in found or ()]
    users: list[Any] = [user for user, column in rows_naming(type(row), str(row)) if column.editable]
    try:
        Collector(DEFAULT_DB_ALIAS).collect([row])
    except ProtectedError as error:
        users += sorted(error.protected_objects, key=lambda user: user.pk)
    for model, count in Counter(user.__class__ for user in users).items():
        names = (str(user) for user in users if type(user) is model)
        uses.append(f"{model._meta.verbose_name_plural} ({some_of(names, count)})")
    return uses


def some_of(names: Iterable[str], count: int) -> str:
    first = ", ".join(name for name, _place in zip(names, range(3), strict=False))
    return first if count <= 3 else _("%(names)s and %(count)d more") % {"names": first, "count": count - 3}


def stored_values(row: Row, seen: str = "") -> rows.Values:
    """The row as it is stored now. Raises Conflict if it is gone, or is not the digest `seen`."""
    if not (values := rows.read(type(row), pk=row.pk).get(row.pk)):
        raise Conflict(_("Someone has deleted %(row)s meanwhile.") % {"row": row})
    if seen and seen != digest(values):
        columns = columns_in_use(type(row), [values, row.values()])
        now = "; ".join(f"{column.label} {column.text(values[column.name]) or '–'}" for column in columns)
        message = _("This was changed meanwhile, and is now: %(now)s. Save again to overwrite it.")
        raise Conflict(message % {"now": now})
    return values
