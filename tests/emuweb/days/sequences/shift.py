"""One sequence as it stands: its clock, its logbook, and what the dispatcher has asked for so far."""

import contextlib
from collections import Counter

from django.apps import apps
from django.db import connection
from django.utils import timezone

from emuweb.days.services.overview import Overview
from emuweb.imports.services import load_scenario
from emuweb.planning.models import IssuedOrder
from emuweb.tables.errors import Conflict
from emuweb.timetables.services import timetable_in_force
from scheduler import InputError
from tests.emuweb.days.sequences.logbook import (
    MINUTE,
    ONE_DAY,
    Logbook,
    plans_in_force,
    service_date,
    start_of,
    work_in_force,
    work_of,
)
from tests.emuweb.steps import DATE

UNWATCHED = ("Revision", "Snapshot")  # a token that every write renews, and documents that are stored by their digest


class Declined(Exception):
    """The step ends here: the product has refused it, or there is nothing to do it to."""


def stored_rows():
    """By table, all that the application has stored."""
    models = (model for model in apps.get_models() if model.__module__.startswith("emuweb."))
    rows = {}
    with connection.cursor() as cursor:
        for model in (model for model in models if model.__name__ not in UNWATCHED):
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(model._meta.db_table)}")
            rows[model.__name__] = {repr([_plain(value) for value in row]) for row in cursor.fetchall()}
    return rows


def _plain(value):
    return bytes(value) if isinstance(value, memoryview) else value


def changed_tables(before):
    return [table for table, rows in stored_rows().items() if rows != before[table]]


class Shift:
    def __init__(self, railway, user, clock, counts=None):
        self.railway, self.user, self._clock = railway, user, clock
        self.counts = Counter() if counts is None else counts
        self.story = []
        self.logbook = Logbook(railway)
        self.plans, self.in_force = {}, []
        self.reports = []  # the rows that were entered for the dispatcher's reports
        self.closures = {}  # by row, the record of each one that stands
        self.by_hand = set()  # the work of the plans in force that was pinned or placed by hand
        self.struck_off = set()  # the trains that a daily order cancels
        clock("03:00", DATE)
        load_scenario(scenario=railway, user=None)
        self.first_timetable = timetable_in_force(DATE)
        self.begin_step()

    def begin_step(self):
        """Forgets what the checks have seen already."""
        self.was_in_force, self.were_governed = self.in_force, self.governed
        self.former_plans = list(self.plans.values())
        self.last_order = IssuedOrder.objects.values_list("pk", flat=True).last() or 0
        self.offered = []  # (a draft or a way out, when it was made)
        self.options = []
        self.published = []
        self.closed = []
        self.rescued = []
        self.kept_by_hand = []  # (what a new plan had to keep, that plan)
        self.repeats = []  # (a request that was sent again, the tables that this changed)
        self._pages = {}

    @property
    def now(self):
        return timezone.now().replace(second=0, microsecond=0)

    @property
    def today(self):
        return service_date(self.now)

    @property
    def governed(self):
        return {date + ONE_DAY * ahead for date, stored in self.plans.items() for ahead in range(stored.days)}

    def pages(self):
        """The pages of today and tomorrow, if they have a plan in force and are open."""
        for date in {self.today, self.today + ONE_DAY} & self.plans.keys() - self._pages.keys():
            self._pages[date] = Overview(date)
        return [page for _, page in sorted(self._pages.items()) if page.day]

    def look(self):
        self.plans = plans_in_force()
        self.in_force = work_in_force(self.plans)

    def wait(self, minutes):
        moment = self.now + minutes * MINUTE
        self._clock(f"{moment:%H:%M}", moment.date())
        self.logbook.follow(self.in_force, self.now)

    def tell(self, words):
        self.story.append(f"{self.now:%d %H:%M} {words}")

    def ask(self, words, request, twice=False, pause=30):
        """The answer to a request. A refusal must leave nothing changed. A repeat comes `pause` seconds later."""
        self.tell(words)
        before = stored_rows()
        try:
            answer = request()
        except (Conflict, InputError) as refusal:
            self.story[-1] += f" -> refused: {refusal}"
            assert not (changed := changed_tables(before)), f"a refusal has changed something: {changed}"
            raise Declined("refused") from refusal
        if twice:
            self._send_again(words, request, pause)
        return answer

    @contextlib.contextmanager
    def must_pass(self, what):
        try:
            yield
        except Declined as declined:
            raise AssertionError(f"a request must pass, but is refused: {what}") from declined

    def _send_again(self, words, request, pause):
        self._clock(f"{self.now:%H:%M}:{pause:02}", self.now.date())
        self.story[-1] += " (twice)"
        before = stored_rows()
        try:
            request()
        except (Conflict, InputError):
            self.counts["seen: a repeat that is refused"] += 1
        self.repeats.append((words, changed_tables(before)))
        self.counts["seen: a request sent twice"] += 1

    def overtake(self, train, part, earliest):
        """A report has changed the "start" or the "end" of a train. It reaches back no further than `earliest`."""
        for work in [*self.in_force, *self.logbook]:
            if work.train == train:
                # What followed it may have begun before its recorded end.
                later = (then.start for then in self.logbook.begun[work.unit] if then.start > work.start)
                moment = getattr(work, part)
                self.logbook.doubt(work.unit, min([moment, *later]) if moment >= earliest else earliest, train[1])

    def overtake_all(self):
        """From the clock on, on each day that has a plan."""
        for date in (date for date in self.governed if date >= self.today):
            for unit in self.railway.units:
                self.logbook.doubt(unit.name, max(self.now, start_of(date)), date)

    def take_in_the_new_plans(self):
        """Once the checks have passed them, they say how the work that was in doubt went."""
        for stored in self.published:
            ahead = {stored.date + ONE_DAY * days for days in range(1, stored.days)}
            self.logbook.settle({stored.date} | (ahead - self.plans.keys()))
        self.logbook.settle(self.closed)
        self.logbook.follow(self.in_force, self.now)
        kept = {(work.unit, work.train or work) for work in self.in_force}
        self.by_hand = {work for work in self.by_hand if (work.unit, work.train or work) in kept}

    def finishing_the_eve(self, date):
        """A plan of one day may finish its night after the day break."""
        eve = self.plans.get(date - ONE_DAY)
        return {work for work in work_of(eve) if work.start >= start_of(date)} if eve and eve.days == 1 else set()

    def reach_of(self, stored):
        """When the plan ends, or gives way to the next day's own."""
        return start_of(stored.date + ONE_DAY * (1 if stored.date + ONE_DAY in self.plans else stored.days))

    def governed_by(self, stored):
        gives_way = stored.days > 1 and stored.date + ONE_DAY in self.plans
        return [work for work in work_of(stored) if not gives_way or work.start < self.reach_of(stored)]
