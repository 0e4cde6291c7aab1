"""What happened during a shift, on whichever service days."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from itertools import groupby

from django.db.models import Count

from emuweb.accounts.models import AuditEntry
from emuweb.days.services.record import RETIRED
from emuweb.handovers.lines import Line, name_of, noted
from emuweb.planning.models import DayClosing, Disruption, Publication
from emuweb.planning.wording import joined
from scheduler import Text, dispatch


def happened(since: dt.datetime) -> list[Line]:
    lines = (*_entries(since), *_withdrawals(since), *_publications(since), *_closings(since))
    return sorted(lines, key=lambda line: line.at or since)


def described(row: Disruption) -> Text:
    """Without the date of its train, if that is the day on which it was entered."""
    text, date = row.record.describe(), f" ({row.reported_at.date()})"
    return Text(text.replace(date, ""), text.zh.replace(date, ""))


def _entries(since: dt.datetime) -> Iterator[Line]:
    """Those made in one go share a line, so that a snowy day fits the page. Actual times are left out."""
    rows = Disruption.objects.filter(reported_at__gt=since).exclude(kind__in=Disruption.ACTUAL_TIMES)
    openings = {
        Disruption.Source.DECISION.value: Text("Decided: ", "决定："),
        Disruption.Source.CORRECTION.value: Text("Corrected: ", "更正："),
    }
    made = groupby(
        rows.select_related("reported_by"), lambda row: (row.reported_at, row.reported_by, row.source, row.note)
    )
    for (at, user, source, note), together in made:
        opening, text = openings.get(source, Text("")), noted(joined(map(described, together)), note)
        yield Line(Text(opening + text, opening.zh + text.zh), at, name_of(user))


def _withdrawals(since: dt.datetime) -> Iterator[Line]:
    """Only the audit trail knows when an entry was retired. One that was ended has a successor, which says so."""
    openings = {
        RETIRED[Disruption.Ending.WITHDRAWN]: Text("Withdrawn: ", "撤销："),
        RETIRED[Disruption.Ending.CORRECTED]: Text("Did not happen: ", "更正为未发生："),
        RETIRED[Disruption.Ending.REOPENED]: Text("Open again: ", "重新待定："),
    }
    entries = AuditEntry.objects.filter(at__gt=since, kind=Disruption._meta.label_lower, action__in=openings)
    retired = (entry for entry in entries.select_related("user").order_by("pk") if entry.before)
    for (_minute, user, action), together in groupby(retired, lambda row: (f"{row.at:%d%H%M}", row.user, row.action)):
        rows, opening = list(together), openings[action]
        text = joined(dispatch.Disruption.from_json(row.before or {}).describe() for row in rows)
        yield Line(Text(opening + text, opening.zh + text.zh), rows[0].at, name_of(user))


def _publications(since: dt.datetime) -> Iterator[Line]:
    rows = Publication.objects.filter(published_at__gt=since).exclude(number=Publication.CARRIED_OVER)
    for row in rows.select_related("published_by").annotate(issued=Count("orders")).order_by("pk"):
        orders = Text(f"; orders issued: {row.issued}", f"，下达命令 {row.issued} 条") if row.issued else Text("")
        english = f"Version {row.number} of {row.date:%m-%d} is published{orders}"
        text = Text(english, f"发布 {row.date:%m-%d} 第 {row.number} 版计划{orders.zh}")
        typed = "" if row.reason_zh else row.reason  # a way out's reason only repeats the reports
        yield Line(noted(text, typed), row.published_at, name_of(row.published_by))


def _closings(since: dt.datetime) -> Iterator[Line]:
    for row in DayClosing.objects.filter(closed_at__gt=since).select_related("closed_by"):
        yield Line(
            Text(f"{row.date:%m-%d} is closed", f"{row.date:%m-%d} 已结转"), row.closed_at, name_of(row.closed_by)
        )
