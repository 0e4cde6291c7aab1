"""The database that each release leaves behind: a depot in the middle of its second day, with much in force."""

import datetime as dt
from dataclasses import replace

from emuweb.accounts.models import User
from emuweb.days.services import is_stale, plan_day, publish, replan
from emuweb.disruptions.services import report_disruption
from emuweb.imports.services import load_scenario
from scheduler import Crew, LinkLine, Package, Restriction, Track, demos
from scheduler.dispatch import Disruption
from tests.emuweb.operations.sample import SECOND_DAY, fill, solved

DEPOT, DEPOT_TABLES = "Central Depot", ("tracks", "link_lines", "packages", "crews", "restrictions")
THIRD_DAY = SECOND_DAY + dt.timedelta(1)


def at(hour, date=SECOND_DAY):
    return dt.datetime.combine(date, dt.time(hour))


def with_a_yard_and_packages():
    stabling = (Track(DEPOT, name, 16, 2, ("shed",), ("main",)) for name in "1234")
    return replace(
        demos.example(SECOND_DAY),
        tracks=(*stabling, *(Track(DEPOT, name, 16, 2, (), ("shed",), ("inspection",)) for name in ("J1", "J2"))),
        link_lines=(LinkLine(DEPOT, "L1", ("main",), 3, 3), LinkLine(DEPOT, "L2", ("main",), 3, 3)),
        packages=(Package("Swift", "lathe", 300, 100_000, crew="day"),),
        crews=(Crew(DEPOT, "day", 8 * 60, 17 * 60),),
        restrictions=(Restriction("Local-1", no_coupling=True),),
    )


def store():
    fill()
    user = User.objects.get()
    load_scenario(scenario=with_a_yard_and_packages(), user=user, tables=DEPOT_TABLES)
    for record in (
        Disruption("delay", train="G5", minutes=15),
        Disruption("cancel", train="C6"),
        Disruption("unit_failed", unit="Local-1", start=at(15), end=at(9, THIRD_DAY)),
        Disruption("closure", origin="Central", destination="South", start=at(22), end=at(23)),
        Disruption("depot_tracks", depot="Central Depot", inspection_tracks=1),
    ):
        report_disruption(date=SECOND_DAY, record=record, user=user)
    replanned = solved(replan(date=SECOND_DAY, now=at(12), user=user))
    publish(plan=replanned, user=user, replaces=1, reason="故障")
    looking_ahead = solved(plan_day(date=THIRD_DAY, days=2, user=user))
    publish(plan=looking_ahead, user=user, replaces=0)
    assert not is_stale(replanned) and not is_stale(looking_ahead)
