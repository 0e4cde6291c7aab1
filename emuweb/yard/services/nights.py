"""A depot's night on its own: planned from an uploaded list, planned again after a change, or edited by hand."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.imports.downloads import usual_date
from emuweb.planning.errors import Refused
from emuweb.planning.models import Night, Run, Snapshot
from emuweb.runs.services.starting import queue_once
from emuweb.tables.services import writing
from emuweb.timetables.services import stored_scenario
from emuweb.yard.services.plans import StayEdit, reported_closures
from emuweb.yard.shunting import Shunting
from scheduler import (
    DepotNight,
    Problem,
    Scenario,
    Text,
    TrackClosure,
    dispatch,
    formats,
    to_datetime,
    to_minute,
    validate_night,
)

TIME_LIMIT = 10.0


def plan_night(
    *,
    files: Sequence[File[Any]],
    user: Any,
    paste: str = "",
    date: dt.date | None = None,
    time_limit: float | None = None,
    after: Night | None = None,
    now: dt.datetime | None = None,
) -> Night:
    """Reads the files, and queues the search. What they do not give of the yard is the stored data's.

    With `after`, that night's yard and its steps before `now` are kept, and the rest changes as little as may be.
    """
    sources: list[tuple[str, bytes | str]] = [(str(file.name), file.read()) for file in files]
    sources += [(_("pasted text"), paste)] if paste.strip() else []
    if not sources:
        raise Refused(_("Choose at least one file, or paste a table."))
    if after:
        shunting_of(after)
    notices: list[Problem] = []
    night = _read(sources, after.date if after else date, after.night if after else None, notices)
    if after and not night.tasks:
        night = _with_the_tasks_of(after.night, night, notices)
    title = ", ".join(name for name, _content in sources)
    return _queue(night, title, user, after, now if after else None, time_limit, notices)


def repair(*, night: Night, user: Any) -> Night:
    """Plans it again around the stays that were placed by hand."""
    return _again(night, night.night.track_closures, user)


def close_track(*, night: Night, closure: TrackClosure, user: Any) -> Night:
    """Plans it again without the track. The closure is this night's alone."""
    if closure.end and closure.end <= closure.start:
        raise Refused(_("The closure must end after it starts."))
    closure = replace(closure, track=_track_of(night, closure.depot, closure.track))
    return _again(night, dict.fromkeys((*night.night.track_closures, closure)), user)


def reopen_track(*, night: Night, depot: str, track: str, user: Any) -> Night:
    """Plans it again with the track open: from the clock on if the night is running, and else throughout."""
    named, clock = (depot, _track_of(night, depot, track)), clock_in(night)
    closures = [row for row in night.night.track_closures if (row.depot, row.track) != named]
    for row in night.night.track_closures:
        if (row.depot, row.track) == named and clock and row.start < clock:
            closures.append(replace(row, end=min(row.end or clock, clock)))
    return _again(night, closures, user)


def _track_of(night: Night, depot: str, typed: str) -> str:
    if name := dispatch.match_name(typed, {track.name for track in night.night.tracks if track.depot == depot}):
        return name
    raise Refused(_("There is no track %(name)s there.") % {"name": typed})


def clock_in(night: Night) -> dt.datetime | None:
    """The time now, if the night is running."""
    now = timezone.now().replace(second=0, microsecond=0)
    times = [step.time for step in shunting_of(night).plan.shunting if step.time is not None]
    return now if times and min(times) < to_minute(night.date, now) <= max(times) else None


def _again(stored: Night, closures: Iterable[TrackClosure], user: Any) -> Night:
    done = shunting_of(stored).plan.now
    known = [time for time in (clock_in(stored), None if done is None else to_datetime(stored.date, done)) if time]
    night = replace(stored.night, track_closures=tuple(closures))
    return _queue(night, stored.title, user, stored, max(known, default=None))


def _with_the_tasks_of(earlier: DepotNight, night: DepotNight, notices: list[Problem]) -> DepotNight:
    formations = {visit.formation for visit in night.visits}
    if tasks := tuple(task for task in earlier.tasks if task.formation in formations):
        kept = Text(
            f"The files have no tasks, so the earlier ones are kept: {len(tasks)}",
            f"文件中没有作业任务，沿用原有的 {len(tasks)} 项",
        )
        notices.append(Problem(kept))
    return replace(night, tasks=tasks)


def _queue(
    night: DepotNight,
    title: str,
    user: Any,
    after: Night | None,
    now: dt.datetime | None,
    time_limit: float | None = None,
    notices: Sequence[Problem] = (),
) -> Night:
    asked = {
        "kind": Run.Kind.NIGHT,
        "snapshot_id": Snapshot.keep(night),
        "now": now and to_minute(night.date, now),
        "time_limit": time_limit or TIME_LIMIT,
        "target_gap": 0.0,
    }
    about = {
        "date": night.date,
        "title": title[:200],
        "snapshot_id": asked["snapshot_id"],
        "parent": after,
        "notices": [[notice.in_language("en"), notice.in_language("zh")] for notice in notices],
        "created_by": user,
    }
    with transaction.atomic():  # the worker is woken only once both rows are there
        run = queue_once(Run(date=night.date, created_by=user, **asked), asked | {"after": after and after.pk})
        return Night.objects.get_or_create(about, run=run)[0]


def _read(
    sources: list[tuple[str, bytes | str]], date: dt.date | None, earlier: DepotNight | None, notices: list[Problem]
) -> DepotNight:
    known = _yard_of(earlier) if earlier else stored_scenario(date=date or usual_date())
    night = formats.night_from_files(sources, known, formats.ReadOptions(date=date), notify=notices.append)
    reported = [
        TrackClosure(record.depot, track, record.start, record.end)
        for record in (row.record for row in reported_closures(night.date))
        for track in record.tracks
        if record.start and not earlier
    ]
    tracks = {(track.depot, track.name) for track in night.tracks}
    closures = (row for row in (*night.track_closures, *reported) if (row.depot, row.track) in tracks)
    return replace(night, track_closures=tuple(dict.fromkeys(closures)))


def _yard_of(night: DepotNight) -> Scenario:
    yard = {name: getattr(night, name) for name in ("tracks", "link_lines", "track_closures", "yard", "rules")}
    return Scenario(night.date, (), (), (), **yard)


def shunting_of(stored: Night) -> Shunting:
    if (plan := stored.plan) is None:
        raise Refused(_("This night has no plan yet."))
    return Shunting(stored.night, plan, validate_night(stored.night, plan))


def legal_places(*, night: Night, edit: StayEdit) -> list[dispatch.Place]:
    return dispatch.legal_places(night.night, shunting_of(night).plan, edit.unit, to_minute(night.date, edit.at))


def move_stay(*, night: Night, edit: StayEdit, user: Any) -> Night:
    """A new night, valid or not. To undo the edit, go back to its `parent`. Sent again, it gives the same night."""
    minute = to_minute(night.date, edit.at)
    plan = dispatch.move_stay(night.night, shunting_of(night).plan, edit.unit, minute, edit.track, edit.position)
    edited = Night(date=night.date, title=night.title, snapshot_id=night.snapshot_id, parent=night, created_by=user)
    edited.take(plan)
    with writing():
        if twin := night.children.filter(run=None, document=edited.document_id).first():
            return twin
        edited.save()
        after = {"night": edited.pk, "valid": edited.valid, "note": str(edit.note)}
        audit.record(user=user, action=gettext_noop("drafted"), subject=edited, after=after)
    return edited
