import random
from collections import Counter
from dataclasses import replace

import pytest

from scheduler import DAY, Level, Options, Outage, Rules, Station, Target, UnitLevel, solve, to_datetime, validate
from scheduler.demos import bureau, example
from scheduler.dispatch import Disruption, apply, duties, inspections_tonight, roll_over
from tests.builders import DATE, at, moment, plan, scenario, train, unit

OUT = train("G1", "A", "B", "20:00", "21:00", max_cars=16)
BEDS = [Station("B", overnight_units=2)]


def states(rolled):
    return [(row.location, row.km, row.minutes / 60, row.ready, row.formation) for row in rolled.units]


def test_units_that_sleep_away_stay_coupled_and_are_still_wanted_at_home():
    day = scenario([OUT], [unit("U1", km=40, hours=2), unit("U2"), unit("U3")], stations=BEDS)
    rolled = roll_over(day, plan(day, U1="Depot>A 19:35, G1", U2="Depot>A 19:35, G1"))
    assert states(rolled) == [("B", 145, 26, None, "U1"), ("B", 105, 24, None, "U1"), ("Depot", 0, 24, None, "")]
    assert rolled.targets == (Target("Depot", "E", 3),)
    assert (rolled.runs["U1"].km, rolled.runs["U1"].empty_km, rolled.runs["U1"].trains) == (105, 5, ("G1",))


def test_the_away_clock_stands_still_in_a_depot():
    day = scenario([OUT], 2, stations=BEDS, rules=Rules(clock="away"))
    rolled = roll_over(day, plan(day, U1="Depot>A 19:35, G1, B>Depot 21:15", U2="Depot>A 19:35, G1"))
    assert [row.minutes for row in rolled.units] == [at("22:25") - at("19:35"), at("03:00+1") - at("19:35")]


def test_what_is_under_way_at_the_day_break_counts_once():
    day = scenario([train("G1", "A", "B", "02:00", "04:00")], [unit("U1"), unit("U2", km=900)], stations=BEDS)
    rolled = roll_over(day, plan(day, U1="Depot>A 01:35+1, G1", U2="inspect Depot 01:00+1"))
    assert states(rolled) == [("B", 105, 24, at("04:15"), ""), ("Depot", 0, 0, at("05:00"), "")]


def test_a_look_ahead_plan_is_cut_at_the_day_break():
    day = scenario([OUT], 1, days=2)
    both = plan(day, U1="Depot>A 19:35, G1, B>Depot 21:15, inspect Depot 04:00+1, Depot>A 19:35+1, G1+1")
    assert states(roll_over(day, both)) == [("Depot", 210, 24, None, "")]


def test_higher_levels_and_lasting_outages_go_forward():
    lasting = Outage("U2", moment("09:00"))
    day = scenario(
        [OUT],
        2,
        levels=[Level("E", 2, 300, 30_000, 30)],
        unit_levels=[UnitLevel("U1", 2, 1000, DAY), UnitLevel("U2", 2, 9000, DAY)],
        outages=[lasting, Outage("U1", moment("04:00"), moment("05:00"))],
    )
    done = plan(day, U1="inspect Depot 06:00, Depot>A 19:35, G1, B>Depot 21:15", U2="inspect Depot 10:00-15:00 level 2")
    tomorrow = roll_over(day, done).into(replace(day, outages=()))
    assert tomorrow.unit_levels == (UnitLevel("U1", 2, 1210, 2 * DAY), UnitLevel("U2", 2, 0, 12 * 60))
    assert (tomorrow.outages, tomorrow.targets, (tomorrow.date - DATE).days) == ((lasting,), (), 1)


def test_the_units_to_inspect_tonight():
    day = scenario([OUT], [unit("U1", km=4700), unit("U2", hours=20), unit("U3"), unit("U4", km=70), unit("U5")])
    done = plan(day, U1="Depot>A 19:35, G1, B>Depot 21:15", U4="inspect Depot 22:00", U5="inspect Depot 03:00")
    assert [(row.unit, row.planned, row.km, row.reason) for row in inspections_tonight(day, done)] == [
        ("U4", True, 70, "planned for 22:00–02:00+1"),
        ("U1", False, 4910, "90 km left, and a day's work is about 210"),
        ("U2", False, 0, "4 h left, too few for tomorrow's trains"),
    ]


def test_coupled_units_share_a_duty_and_a_depot_ends_one():
    day = scenario([OUT, train("G2", "A", "B", "08:00", "09:00")], 2)
    evening = "Depot>A 19:35, G1, B>Depot 21:15"
    found = duties(day, plan(day, U1=f"Depot>A 07:35, G2, B>Depot 09:15, inspect Depot 11:00, {evening}", U2=evening))
    assert [(duty.name, duty.units, duty.trains, duty.km) for duty in found] == [
        ("01", ("U1",), ("G2",), 210),
        ("02", ("U1", "U2"), ("G1",), 210),
    ]


def trouble(rng, day, planned, now):
    trip = rng.choice([trip for trip in day.trips.values() if trip.end > now and trip.key in planned.units_on])
    failed, start = min(planned.units_on[trip.key]), to_datetime(day.date, now)
    late = Disruption("delay", trip.train, minutes=rng.choice([25, 90, 400]), running=trip.start < now)
    failure = Disruption("unit_failed", unit=failed, start=start, end=to_datetime(day.date, now + 300))
    return rng.choice([late, failure, Disruption("cancel", trip.train) if trip.start >= now else late])


@pytest.mark.parametrize(("demo", "options"), [(example, Options()), (bureau, Options(method="greedy"))])
def test_a_week_of_plan_disrupt_replan_and_close_keeps_every_odometer_true(demo, options):
    rng, day = random.Random(7), demo(DATE)
    # The independent sum: km since, and the minute of, each unit's last inspection, on one clock for the week.
    km = {row.name: row.km for row in day.units}
    inspected = {row.name: day.start - row.minutes for row in day.units}
    seen = Counter()
    for number in range(7):
        planned, now = solve(day, options), rng.randrange(at("08:00"), at("17:00"))
        disrupted = apply(day, [trouble(rng, day, planned, now)])
        ran = solve(disrupted, options, previous=planned, now=now)
        assert validate(disrupted, ran, previous=planned).valid
        for roster in ran.rosters:
            for act in roster.activities:
                seen[act.kind] += 1
                km[roster.unit] = km[roster.unit] + act.km if act.is_move else 0
                inspected[roster.unit] = inspected[roster.unit] if act.is_move else number * DAY + act.end
        places = {row.name: row.location for row in day.units}
        places |= {roster.unit: roster.activities[-1].destination for roster in ran.rosters if roster.activities}
        day = roll_over(disrupted, ran).into(demo(DATE))
        day_break = (number + 1) * DAY + day.start
        assert {row.name: (row.location, row.km, row.minutes) for row in day.units} == {
            name: (places[name], km[name], max(0, day_break - inspected[name])) for name in km
        }
    assert min(seen[kind] for kind in ("train", "empty", "inspection")) >= 7
