"""Taking back the change that made one version. Later changes, and the other layers, stay in force."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.tables import rows
from emuweb.tables.errors import Conflict
from emuweb.tables.services import rename_in, some_of, writing
from emuweb.tables.signals import Rename
from emuweb.timetables.amendments import ENTRIES, Amendments, Content, amended, by_name
from emuweb.timetables.models import Timetable
from emuweb.timetables.renumbering import days_of, renumbering
from emuweb.timetables.saving import reinstate, require_names, save_order, save_timetable, withdraw_timetable
from emuweb.timetables.versions import amendments_of, content_of, layers_on, layers_without

State = dict[tuple[str, str], Any]  # by table and name: its rows, or in an order its amendment


def undo_timetable(*, timetable: Timetable, user: Any) -> Timetable | None:
    """Returns the version that then holds on the timetable's date. Raises Conflict, with the reason."""
    with writing():
        Undoing(Timetable.objects.get(pk=timetable.pk)).carry_out(user)
        return layers_on(timetable.date).top


class Undoing:
    """What undoing a version comes to. Making one changes nothing, and raises Conflict if it cannot be done."""

    def __init__(self, timetable: Timetable) -> None:
        while timetable.ordered and timetable.follows and not timetable.cause and timetable.replaces:
            timetable = timetable.replaces  # it is the same order, laid over the timetable again
        self.change = change = timetable.cause or timetable
        if change.follows:
            raise Conflict(
                _("This version only follows a new name. Change the name back, or undo another under Versions.")
            )
        if not (current := change.current()) or change.pk not in undoable(change):
            raise Conflict(_("This change is no longer in force, so there is nothing to undo."))
        self.current = current
        self.before, after, now = _state(change.replaces), _state(change), _state(current)
        if change.replaces is None and not change.ordered:
            if now != after:
                raise Conflict(_("Later versions build on this first one. Undo them first, or withdraw the timetable."))
            self.wanted: State = {}
            return
        touched = [key for key in self.before | after if self.before.get(key) != after.get(key)]
        if current != change and all(now.get(key) == self.before.get(key) for key in touched):
            raise Conflict(_("This change is no longer in force, so there is nothing to undo."))
        if again := [key[1] for key in touched if now.get(key) != after.get(key)]:
            message = _("A later version has changed %(names)s again. Undo that one first.")
            raise Conflict(message % {"names": some_of(again, len(again))})
        merged = now | {key: self.before.get(key) for key in touched}
        self.wanted = {key: value for key, value in merged.items() if value}

    @property
    def goes_back(self) -> bool:
        """Whether the layer becomes just what it was, with no later change to keep."""
        return self.wanted == self.before

    @cached_property
    def displaced(self) -> list[Timetable]:
        """The dates' own timetables that made way for the change, and now come back."""
        return [own for own in self.change.displaced.all() if not own.current()]

    @property
    def differences(self) -> list[rows.Difference]:
        held, content = content_of(self.current), self._content()
        return [found for model in ENTRIES if (found := rows.compare(model, held[model], content[model]))]

    def carry_out(self, user: Any) -> None:
        change, note = self.change, f"↶ #{self.change.number}"
        with renumbering(self._rename(), self.current):
            record(user=user, action=gettext_noop("undid"), subject=change)
            for own in self.displaced:  # first, so that its order goes straight back to what it was
                reinstate(timetable=own, user=user)
            if not self.goes_back and change.ordered:
                save_order(date=change.date, amendments=self._amendments(), user=user, note=note)
            elif not self.goes_back:
                save_timetable(date=change.date, daily=change.daily, content=self._content(), user=user, note=note)
            elif change.replaces:
                reinstate(timetable=change.replaces, user=user)
            else:
                withdraw_timetable(timetable=self.current, user=user)
            for version in filter(None, [change.current(), *self.displaced]):
                require_names(version)

    def _amendments(self) -> Amendments:
        amendments: Amendments = {}
        for (table, name), amendment in self.wanted.items():
            amendments.setdefault(table, {})[name] = amendment
        return amendments

    def _content(self) -> Content:
        change = self.change
        if change.ordered:
            return amended(content_of(layers_on(change.date).base), self._amendments(), change.date)
        if change.replaces is None:
            return content_of(layers_without(self.current).base)
        return {
            model: [row for key, found in self.wanted.items() if key[0] == table for row in found]
            for model, table in ENTRIES.items()
        }

    def _rename(self) -> Rename | None:
        """If the change gave a train another number, its pins, reports and plans must follow it back."""
        if "→" not in self.change.note:
            return None
        for difference in self.differences:
            if len(difference.added) == len(difference.removed) == 1:
                model: Any = difference.model
                old, new = (model(**row) for row in (*difference.added, *difference.removed))
                if self.change.note == f"{old} → {new}":
                    return rename_in(old, new.values(), on=days_of(self.current, new))
        return None


def undoable(timetable: Timetable) -> set[int]:
    """Among this timetable's versions, the ids of those whose change has led to a version in force."""
    versions = {version.pk: version for version in timetable.versions().defer("amendments")}
    found = set()
    for version in versions.values():
        step = version if version.in_force else None
        while step:
            if step.ordered or not step.follows:
                found.add(step.pk)
            step = versions.get(step.replaces_id or 0)
    return found


def _state(version: Timetable | None) -> State:
    tables: dict[str, Any]
    if version and version.ordered:
        tables = amendments_of(version)
    else:
        tables = {ENTRIES[model]: by_name(entries) for model, entries in content_of(version).items()}
    return {(table, name): value for table, named in tables.items() for name, value in named.items()}
