"""The changes between two plans that were only reported to us, and so need no order."""

from __future__ import annotations

import contextlib

from emuweb.planning.models import Disruption, RecoveryOption, StoredPlan
from scheduler import DAY, InputError, TripKey, dispatch


def only_reported(old: StoredPlan, new: StoredPlan) -> frozenset[TripKey]:
    """The trains that new reports have changed, unless we have had a hand in their runs too."""
    known, answered = set(old.disruption_ids), set(new.disruption_ids)
    reported: set[TripKey] = set()
    ours = {(record.train, record.date or new.date) for record in _still_to_enter(new)}
    for row in Disruption.objects.filter(pk__in=known | answered):
        key = row.record.train, row.record.date or row.date
        is_new, is_gone = row.pk not in known, row.pk not in answered
        if row.is_decision or row.is_ours:
            ours |= {key} if is_new or is_gone or _leaves_otherwise(old, new, key) else set()
        elif is_gone and not row.is_actual_time:
            ours.add(key)  # those who were told of it must hear that it no longer holds
        elif is_new and row.kind == "speed_limit":
            with contextlib.suppress(InputError):  # the old plan did not know the line
                reported.update(touch.trip.key for touch in dispatch.trains_touched(old.scenario, row.record))
        elif is_new and row.record.train:
            reported.add(key)
    return frozenset(reported - ours)


def _still_to_enter(stored: StoredPlan) -> list[dispatch.Disruption]:
    option = RecoveryOption.objects.filter(plan=stored).first() if stored.is_option else None
    return option.records if option else []


def _leaves_otherwise(old: StoredPlan, new: StoredPlan, key: TripKey) -> bool:
    """If so, the order of an earlier decision names a time that is no longer true."""
    was, now = old.scenario.trips.get(key), new.scenario.trips.get(key)
    return bool(was and now and was.start - DAY * (new.date - old.date).days != now.start)
