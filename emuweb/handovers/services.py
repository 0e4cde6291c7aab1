"""The running shift, its notes, and signing it over."""

from __future__ import annotations

import datetime as dt
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import ONE_DAY, is_closed
from emuweb.days.services.overview import Overview
from emuweb.days.services.working_date import working_date
from emuweb.handovers import outstanding
from emuweb.handovers.events import happened
from emuweb.handovers.lines import Line, name_of
from emuweb.handovers.models import Handover, Note
from emuweb.planning.errors import Refused
from emuweb.planning.models.snapshots import digest_of
from emuweb.tables.services import writing
from scheduler import Text

LONGEST_SHIFT = dt.timedelta(3)  # a handover that is older began no shift that is still running
AGAIN_WITHIN = dt.timedelta(minutes=10)


class Shift:
    """From the last handover until now. Without one, it is the last 24 hours."""

    def __init__(self) -> None:
        self.now, self.previous, date = timezone.now(), Handover.objects.first(), working_date()
        self.date = date + ONE_DAY * is_closed(date)
        begun = self.previous.signed_at if self.previous else dt.datetime.min
        self.since = begun if self.now - begun < LONGEST_SHIFT else self.now - ONE_DAY

    @cached_property
    def notes(self) -> list[Note]:
        return list(Note.objects.filter(handover=None).select_related("typed_by"))

    @cached_property
    def sections(self) -> dict[str, list[Line]]:
        day = Overview(self.date)
        return {
            "state": list(map(Line, outstanding.state(day))),
            "happened": happened(self.since),
            "holding": list(outstanding.holding(day)),
            "orders": list(outstanding.waiting(day)),
            "units": list(map(Line, outstanding.units_to_watch(day))),
            "notes": [Line(Text(note.text), note.typed_at, name_of(note.typed_by)) for note in self.notes],
        }

    @property
    def digest(self) -> str:
        """Of what people have entered. What merely runs out with the clock does not count."""
        entered = [line.to_json() for name in ("happened", "notes") for line in self.sections[name]]
        return digest_of({"previous": self.previous and self.previous.pk, "entered": entered})


@writing()
def add_note(*, text: str, user: Any) -> Note:
    note = Note.objects.create(text=text, typed_by=user, typed_at=timezone.now())
    audit.record(user=user, action=gettext_noop("added"), subject=note, after={"text": text})
    return note


@writing()
def delete_note(*, note: Note, user: Any) -> None:
    if Note.objects.filter(pk=note.pk).exclude(handover=None).exists():
        raise Refused(_("This note has been signed over, and stays as it is."))
    if Note.objects.filter(pk=note.pk).delete()[0]:
        audit.record(user=user, action=gettext_noop("deleted"), subject=note, before={"text": note.text})


@writing()
def sign_over(*, handed_by: str, taken_by: str, user: Any, seen: str = "") -> Handover:
    """`seen` is the digest of the shift that was read. The same signing again gives the same handover."""
    shift = Shift()
    last, is_blank = shift.previous, not (shift.sections["happened"] or shift.notes)
    is_repeated = last and (last.handed_by, last.taken_by) == (handed_by, taken_by)
    if last and is_repeated and is_blank and shift.now - last.signed_at < AGAIN_WITHIN:
        return last
    if seen and seen != shift.digest:
        raise Refused(_("Something was entered or signed while you were reading. Read the page again, and then sign."))
    names = {"handed_by": handed_by, "taken_by": taken_by}
    content = {name: [line.to_json() for line in lines] for name, lines in shift.sections.items()}
    handover = Handover.objects.create(
        date=shift.date, since=shift.since, signed_at=shift.now, signed_by=user, content=content, **names
    )
    Note.objects.filter(handover=None).update(handover=handover)
    audit.record(user=user, action=gettext_noop("signed over"), subject=handover, after=names)
    return handover
