"""What ran, as someone at the lineside would note it. It shares no logic with the product's record of a day."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

from emuweb.planning.models import Publication
from scheduler import to_datetime

MINUTE, ONE_DAY = dt.timedelta(minutes=1), dt.timedelta(1)
DAY_BREAK = dt.time(3)


def service_date(moment):
    return moment.date() - ONE_DAY * (moment.time() < DAY_BREAK)


def start_of(date):
    return dt.datetime.combine(date, DAY_BREAK)


class Work(NamedTuple):
    """A unit's activity, at times of the wall clock."""

    unit: str
    what: str  # a train's name, or the kind of activity
    date: dt.date | None  # a train's service date
    origin: str
    start: dt.datetime
    destination: str
    end: dt.datetime

    @property
    def train(self):
        return (self.what, self.date) if self.date else None

    @property
    def beginning(self):
        """All that is certain while it is under way."""
        return self[:5]

    def __str__(self):
        return f"{self.unit} {self.what} {self.origin} {self.start:%d %H:%M} - {self.destination} {self.end:%d %H:%M}"


def work_of(stored):
    found = []
    for unit, activities in stored.plan.activities.items():
        for act in activities:
            start, end = (to_datetime(stored.date, minute) for minute in (act.start, act.end))
            what = act.train or act.rescue or act.kind
            found.append(Work(unit, what, act.date if act.train else None, act.origin, start, act.destination, end))
    return sorted(found, key=lambda work: work.start)


def plans_in_force():
    """By date, its own latest publication."""
    return {held.date: held.plan for held in Publication.objects.select_related("plan").order_by("date", "number")}


def work_in_force(plans):
    """A day's own plan takes over from the one that looked ahead to it."""
    found = []
    for date, stored in plans.items():
        gives_way = stored.days > 1 and date + ONE_DAY in plans
        found += [work for work in work_of(stored) if not gives_way or work.start < start_of(date + ONE_DAY)]
    return sorted(found, key=lambda work: work.start)


class Logbook:
    """Work is noted from the plans in force as the clock passes it.

    Once a report has overtaken a unit's plan, nobody knows what the unit does. Its work is then in doubt, and is not
    noted until the next plan for that day says how it went.
    """

    def __init__(self, railway):
        self.began_at = {unit.name: unit.location for unit in railway.units}
        self.begun = defaultdict(list)  # by unit
        self.finished = set()
        self.doubts = {}  # (unit, service date): since when
        self.times = {}  # (train, service date, "start" or "end"): the actual time

    def __iter__(self):
        return (work for noted in self.begun.values() for work in noted)

    def sure_until(self, unit):
        return min((since for (name, _), since in self.doubts.items() if name == unit), default=dt.datetime.max)

    def place_of(self, unit, moment):
        """Where the work that it began before then takes it."""
        places = [work.destination for work in self.begun[unit] if work.start < moment]
        return places[-1] if places else self.began_at[unit]

    def follow(self, in_force, now):
        for work in in_force:
            until, noted = min(now, self.sure_until(work.unit)), self.begun[work.unit]
            if work.start >= until:
                continue
            if begun := [old for old in noted if old.beginning == work.beginning and old not in self.finished]:
                noted[noted.index(begun[0])] = work
            elif noted and work.start <= noted[-1].start:
                continue
            elif work.origin == self.place_of(work.unit, work.start):
                noted.append(work)
            else:  # the unit is not there
                self.doubt(work.unit, work.start)
                continue
            if work.end < until:
                self.finished.add(work)

    def doubt(self, unit, since, date=None):
        """What was noted from then on is struck out, so a time before the clock takes a fact or a correction."""
        key = unit, date or service_date(since)
        self.doubts[key] = min(since, self.doubts.get(key, since))
        self.finished -= {work for work in self.begun[unit] if work.end >= since}
        self.begun[unit] = [work for work in self.begun[unit] if work.start < since]

    def settle(self, dates):
        self.doubts = {(unit, date): since for (unit, date), since in self.doubts.items() if date not in dates}
