"""Keeps the plans of open days in step with edits to the network, the fleet and the timetables.

A new name is carried into them. An edit that contradicts what has already run is refused. Any other edit only makes
them stale, and the next re-plan takes it in.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.dispatch import receiver

from emuweb.days.master_data.facts import contradictions, plans_in_force, refuse_new
from emuweb.days.master_data.renames import Renaming
from emuweb.days.master_data.timetable_changes import TimetableChange
from emuweb.imports.guesses import fleet_is_made_up
from emuweb.imports.signals import edits_guarded
from emuweb.tables.signals import Rename, edit_begins


@receiver(edits_guarded)
def has_plans_to_keep(**_signal: Any) -> bool:
    return bool(plans_in_force())


@receiver(edit_begins)
def follow_edit(rename: Rename | None, **_signal: Any) -> Callable[[], None]:
    renaming = Renaming(rename) if rename else None
    before = {} if fleet_is_made_up() else contradictions()  # units that do not exist have run nothing
    change = None if rename and rename.alone else TimetableChange()

    def follow() -> None:
        if renaming:
            renaming.carry_through()
        refuse_new(before, rename)
        if change:
            change.follow()

    return follow
