"""The nine things that are always true of a day. A message says what is wrong before its colon, and where after it."""

from collections import defaultdict
from itertools import pairwise

from emuweb.days.services import day_input
from emuweb.days.services.inputs import is_closed
from emuweb.planning.models import Disruption, IssuedOrder
from emuweb.timetables.services import live_scenario
from emuweb.workbench.views.printing import _states
from scheduler import dispatch, to_datetime
from scheduler.operations.disruptions.itineraries import itinerary
from tests.emuweb.days.sequences.logbook import MINUTE, ONE_DAY, service_date, start_of, work_of

TIME_TO_ORDER = 5 * MINUTE  # a plan may start something so long before the clock at which it is published
CHECKS = []


def check(function):
    CHECKS.append(function)
    return function


@check
def plans_keep_the_past(shift):
    """1. No plan, option or remedy differs from what has happened, or starts anything before the clock."""
    for stored, made_at in shift.offered:
        _compare_with_the_past(shift, stored, made_at, made_at)
    for stored, _ in shift.offered:
        frozen_at = to_datetime(stored.date, stored.plan.now or stored.scenario.start)
        assert frozen_at <= max(shift.now, start_of(stored.date)), f"a plan takes the future for the past: {frozen_at}"
    for stored in shift.published:
        _compare_with_the_past(shift, stored, shift.now, shift.now - TIME_TO_ORDER)


def _compare_with_the_past(shift, stored, now, earliest):
    logbook, planned = shift.logbook, {work.beginning: work for work in shift.governed_by(stored)}
    first, last = start_of(stored.date), shift.reach_of(stored)
    of_the_eve = shift.finishing_the_eve(stored.date)
    for work in (work for work in logbook if first <= work.start < min(now, last) and work not in of_the_eve):
        assert work.beginning in planned, f"a plan lacks what has begun: {work}"
        new = planned[work.beginning]
        if work in logbook.finished and work.end < now:
            assert new == work, f"a plan changes what is over: {work} is now {new}"
        elif logbook.sure_until(work.unit) > now and not _stands_before_a_closure(shift, new):
            made_at = to_datetime(stored.date, stored.plan.now or 0)  # a forecast may have come true since
            assert new.end >= min(earliest, max(made_at, work.start), work.end), (
                f"a plan ends something in the past: {work} is now {new}"
            )
    noted = {work.beginning for work in logbook}
    was_planned = {(work.unit, work.what, work.date) for work in shift.was_in_force}
    for work in (work for work in planned.values() if work.start < earliest and work.beginning not in noted):
        is_in_doubt = logbook.sure_until(work.unit) < now and (work.unit, work.what, work.date) in was_planned
        is_unwatched = service_date(work.start) not in shift.were_governed
        assert is_in_doubt or is_unwatched, f"a plan starts something before the clock: {work}"
    if stored.live_digest == day_input(stored.date, stored.days).digest or stored.is_option:
        for work in (work for work in planned.values() if work.train):
            for part in ("start", "end"):
                actual = logbook.times.get((*work.train, part))
                assert actual in (None, getattr(work, part)), f"a plan differs from an actual time: {work}, {actual}"


def _stands_before_a_closure(shift, work):
    """No train enters a closed line, whatever a plan had for it."""
    sections = ({row.origin, row.destination} for row in shift.closures.values())
    return any(work.destination in section and _is_closed(shift, section, work.end) for section in sections)


def _trains(works):
    """By train, its run and its units."""
    found = defaultdict(set)
    for work in (work for work in works if work.train):
        found[work.train].add(work)
    return found


@check
def orders_lead_to_the_one_plan_in_force(shift):
    """2. At each minute exactly one plan is in force, and only its sheets say so. The orders that stand lead to it."""
    for page in shift.pages():
        ahead = IssuedOrder.objects.filter(date=page.date, until__gt=shift.now + MINUTE, countermanded_by=None)
        lost = set(ahead.filter(acknowledged_at=None).exclude(kind="withdrawal")) - set(page.waiting_orders)
        assert not lost, f"an order that stands is not on the page: {[order.text for order in lost]}"
    plans = {*shift.plans.values(), *shift.former_plans, *(stored for stored, _ in shift.offered)}
    for date in (date for date in shift.governed if date >= shift.today):
        say_so = [stored for stored in plans if _states(stored).get(date) == "In force"]
        assert say_so == [shift.plans.get(date) or shift.plans[date - ONE_DAY]], f"wrong sheets say “In force”: {date}"
    old, new = _trains(shift.was_in_force), _trains(shift.in_force)
    known = shift.were_governed & shift.governed
    changed = {train for train in old.keys() | new.keys() if old[train] != new[train]}
    orders = IssuedOrder.objects.filter(pk__gt=shift.last_order, kind="train").select_related("publication")
    ordered = {(order.text.split()[0], order) for order in orders}
    for name, date in (train for train in changed if train[1] in known):
        is_ahead = all(work.start >= shift.now for work in old[name, date] | new[name, date])
        is_known = name in dict(ordered) or _was_only_reported(shift, (name, date), old, new)
        assert not is_ahead or is_known, f"a train changes without an order: {name} on {date}"
    for name, order in ordered:
        assert name in dict(changed), f"an order changes nothing in force: {order.text}"


def _was_only_reported(shift, train, old, new):
    """It keeps its units, a report speaks of it, and we have decided nothing new about it."""
    before = {pk for stored in shift.former_plans for pk in stored.disruption_ids}
    in_force = shift.plans.get(train[1]) or shift.plans[train[1] - ONE_DAY]
    rows = Disruption.objects.filter(pk__in=in_force.disruption_ids)
    about_it = [row for row in rows if (row.record.train, row.date) == train or row.kind == "speed_limit"]
    decided = any(row.is_decision and row.pk not in before for row in about_it)
    same_units = {work.unit for work in old[train]} == {work.unit for work in new[train]}
    return same_units and not decided and any(not row.is_decision for row in about_it)


@check
def trains_count_against_the_timetable(shift):
    """3. Late, cancelled and changed trains are counted against the timetable, on every page that counts them."""
    for page in shift.pages():
        expected = _punctuality(page.stored, since=start_of(page.date))
        assert tuple(page.punctuality) == expected, f"the day's page miscounts: {page.punctuality}, not {expected}"
    for option in shift.options:
        expected = _punctuality(
            option.plan, to_datetime(option.plan.date, option.plan.plan.now), option.plan.run.scenario.trips
        )
        shown = tuple(option.figures[name] for name in dispatch.Punctuality._fields)
        assert shown == expected, f"a way out miscounts: “{option.title}” has {shown}, not {expected}"
    for name, date in (train for train in shift.struck_off if train[1] >= shift.today):
        assert (name, date) not in live_scenario(date=date).trips, f"a daily order is undone: {name} on {date}"


def _punctuality(stored, since, reported=()):
    """A way out also counts a train that was added by a report, against the times that were `reported` for it."""
    cancelled, cut_short, late = 0, 0, []
    for key, due in (dict(reported) | live_scenario(date=stored.date, days=stored.days).trips).items():
        runs = stored.scenario.trips.get(key)
        if to_datetime(stored.date, (runs or due).end) <= since:
            continue
        if runs is None:
            cancelled += 1
            continue
        cut_short += (runs.origin, runs.destination) != (due.origin, due.destination)
        if runs.destination == due.destination:
            late.append(runs.end - due.end)
        elif runs.origin == due.origin:
            late.append(runs.start - due.start)
    late = [minutes for minutes in late if minutes > 0]
    return cancelled, cut_short, len(late), sum(late)


@check
def crossed_closures_are_shown(shift):
    """4. No train in force crosses a closure without the day's page saying so."""
    for page in shift.pages() if shift.closures else ():
        scenario = page.stored.scenario
        for key in (key for key in page.stored.plan.units_on if key[1] == page.date):
            for here, there in pairwise(itinerary(scenario, scenario.trips[key])):
                enters = to_datetime(page.date, here.departure)
                if enters > shift.now and _is_closed(shift, {here.station, there.station}, enters):
                    shift.counts["seen: a train that runs into a closure"] += 1
                    assert key in page.into_closures, f"the page is silent about a train in a closure: {key}"


def _is_closed(shift, section, moment):
    closures = (row for row in shift.closures.values() if {row.origin, row.destination} == section)
    return any(row.start <= moment and (row.end is None or moment < row.end) for row in closures)


@check
def every_unit_has_a_way_back(shift):
    """5. Every unit can be got back to work by something that the page offers."""
    for page in (page for page in shift.pages() if page.date == shift.today):
        scenario, stranded = page.stored.scenario, {row.unit: row for row in page.stranded}
        endable = {row.record.unit for row in page.day.disruptions if row.pk in page.endable}
        for outage in (row for row in page.day.scenario.outages if row.end is None):
            assert outage.unit in endable, f"a failure cannot be ended: {outage.unit}"
        elsewhere = {start.real.name for start in page.misplaced}  # for these the page asks for a re-plan
        for unit in (unit for unit in scenario.units if unit.name not in elsewhere):
            activities = page.stored.plan.activities.get(unit.name, ())
            place = activities[-1].destination if activities else unit.location
            may_stay = scenario.is_depot(place) or any(s.name == place and s.overnight_units for s in scenario.stations)
            assert may_stay or unit.name in stranded, f"a unit is left at a station without a notice: {unit.name}"
        for unit in shift.rescued:
            assert unit not in stranded or stranded[unit].rescue, f"a rescue leaves its unit stranded: {unit}"


@check
def days_close_where_the_fleet_stood(shift):
    """6. A day closes only on a plan that starts where the fleet really stood."""
    for date in shift.closed:
        stored = shift.plans[date]
        eve = shift.plans.get(date - ONE_DAY)
        ran = work_of(eve) if eve else []
        ran = [work for work in ran if eve.days == 1 or work.start < start_of(date)]
        for unit in stored.scenario.units if eve else ():
            places = [row.location for row in eve.scenario.units if row.name == unit.name]
            places += [work.destination for work in ran if work.unit == unit.name]
            assert unit.location == places[-1], f"a day closes with a unit in the wrong place: {unit.name} on {date}"
        _compare_with_the_past(shift, stored, shift.now, shift.now - TIME_TO_ORDER)


@check
def reports_keep_the_past(shift):
    """7. A report that contradicts what has happened is refused, or becomes a correction if the dispatcher says so."""
    logbook = shift.logbook
    for date in (date for date in sorted(shift.governed) if date <= shift.today and not is_closed(date)):
        trips = day_input(date).scenario.trips
        for work in (work for work in logbook if work.date == date):
            trip = trips.get(work.train)
            assert trip, f"the day has lost a train that left: {work}"
            start, end = to_datetime(date, trip.start), to_datetime(date, trip.end)
            assert (trip.origin, start) == (work.origin, work.start), f"a departure is rewritten: {work} to {start}"
            if work in logbook.finished:
                assert (trip.destination, end) == work[-2:], f"an arrival is rewritten: {work} to {end}"
        for (name, _, part), actual in (item for item in logbook.times.items() if item[0][1] == date):
            trip = trips.get((name, date))
            assert trip and to_datetime(date, getattr(trip, part)) == actual, f"an actual time is lost: {name} {actual}"


@check
def work_by_hand_is_kept(shift):
    """8. Nothing that a dispatcher placed by hand is dropped or copied without a word."""
    for placed, stored in shift.kept_by_hand:
        placed -= shift.finishing_the_eve(stored.date)
        planned, words = work_of(stored), " ".join(stored.plan.dropped)
        first, last = max(shift.now, start_of(stored.date)), shift.reach_of(stored)
        for work in (work for work in placed if first <= work.start < last and work.unit not in words):
            shift.counts["seen: work by hand that a new plan must keep"] += 1
            if work.train:
                units = {other.unit for other in planned if other.train == work.train}
                assert not units or work.unit in units, f"a pin is dropped without a word: {work}"
            else:
                assert work in planned, f"an inspection by hand is dropped without a word: {work}"


@check
def twice_is_once(shift):
    """9. Doing a thing twice, by Back or by reload, does it once."""
    for request, changed in shift.repeats:
        assert not changed, f"a request that is sent again changes {changed}: {request}"
