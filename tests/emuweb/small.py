"""A railway small enough to follow a messy day on by hand, and a dispatcher's desk for it.

Depot --5 km, 10 min-- North --250 km, 60 min-- Mid --250 km, 60 min-- South
"""

from dataclasses import replace

from emuweb.days.services import close_day, in_force, replan
from emuweb.disruptions.services import apply_option, end_disruption, record_times, start_recovery, withdraw_disruption
from emuweb.disruptions.services.actuals import Actual
from emuweb.disruptions.services.reporting import report_disruption
from emuweb.imports.services import load_scenario
from scheduler import Section, UnitType, clock_text, dispatch
from tests import builders
from tests.emuweb.steps import DATE, at, planned, published, recovered, report, solved

SMALL = builders.scenario(
    [
        builders.train("G1", "North", "South", "08:00", "10:00", 500),
        builders.train("G2", "South", "North", "10:30", "12:30", 500),
        builders.train("G3", "North", "South", "15:00", "17:00", 500),
        builders.train("G4", "South", "North", "17:30", "19:30", 500),
    ],
    [builders.unit("U1", km=2000), builders.unit("U2")],
    types=[UnitType("E", cars=8)],
    depots=[builders.depot(station="North")],
    sections=[Section("North", "Mid", 250, 60), Section("Mid", "South", 250, 60)],
)
NORTH_TO_MID = {"origin": "North", "destination": "Mid"}


class Desk:
    """Each step is done at the clock, by the services that the pages call."""

    def __init__(self, user, days=1, **changes):
        self.user = user
        load_scenario(scenario=replace(SMALL, **changes), user=None)
        published(planned(user, days=days), user)

    def report(self, kind, **fields):
        return report(self.user, kind, **fields)

    def hold(self, train, minutes, date=DATE):
        """Our own decision, which unlike a reported delay is ordered."""
        record = dispatch.Disruption("delay", train, date, minutes=minutes)
        return report_disruption(date=date, record=record, user=self.user, causes=lambda _record: [])

    def record(self, train, departure=None, arrival=None, **about):
        actual = Actual(train, departure and at(departure), arrival and at(arrival))
        return record_times(date=DATE, actuals=[actual], user=self.user, **about)

    def withdraw(self, row, **about):
        withdraw_disruption(disruption=row, user=self.user, **about)

    def end(self, row, time, date=DATE):
        return end_disruption(disruption=row, date=DATE, at=at(time, date), user=self.user)

    def ways_out(self, date=DATE, **asked):
        return recovered(start_recovery(date=date, user=self.user, time_limit=5, **asked))

    def recover(self, date=DATE, **asked):
        """Applies the first way out, and returns it."""
        first = self.ways_out(date, **asked)[0]
        apply_option(option=first, user=self.user)
        return first

    def replan(self, date=DATE, **asked):
        return published(solved(replan(date=date, user=self.user, **asked)), self.user)

    def close(self, date=DATE, **asked):
        return close_day(date=date, user=self.user, **asked)

    def trains(self, date=DATE, of=None):
        """Of the plan in force on `of`, by default their own date: `{"G1": "North 08:00 South 10:00"}`."""
        stored = in_force(of or date).plan
        shift = builders.DAY * (date - stored.date).days
        runs = {act.train: act for acts in stored.plan.activities.values() for act in acts if act.date == date}
        return {
            train: f"{act.origin} {clock_text(act.start - shift)} {act.destination} {clock_text(act.end - shift)}"
            for train, act in sorted(runs.items())
        }

    def orders(self, date=DATE):
        return [str(order.text) for order in in_force(date).orders.all()]


TIMETABLE = {
    train.name: f"{train.origin} {clock_text(train.departure)} {train.destination} {clock_text(train.arrival)}"
    for train in SMALL.trains
}
