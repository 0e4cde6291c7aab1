"""Ways out of a disruption, on days that can be worked out by hand. A turn takes 15 minutes."""

import random
from dataclasses import replace

import pytest

from scheduler import Level, Options, Station, solve, validate
from scheduler.dispatch import Disruption, apply, recover, trains_touched
from scheduler.operations.recovery.options import running_late
from scheduler.operations.recovery.ranking import Scores, ranked
from tests.builders import at, depot, key, moment, plan, scenario, train, unit

OUT_AND_BACK = [
    train("G1", "A", "C", "08:00", "10:00", 200),
    train("G2", "C", "A", "10:20", "12:20", 200),
    train("G3", "A", "B", "12:40", "13:40"),
    train("G4", "B", "A", "14:00", "15:00"),
]
ONE_UNIT = "Depot>A 07:35, G1, G2, G3, G4, A>Depot 15:15"


def ways_out(day, old, now, *reports, **more):
    """The options, each checked to be its records and a valid plan, and no more."""
    disrupted = apply(day, reports)
    options = recover(disrupted, old, at(now), **more)
    for option in options:
        assert apply(disrupted, option.records) == option.scenario
        assert validate(option.scenario, option.plan, previous=old).valid
        assert not option.plan.uncovered
    return options


def said(option):
    return [(row.kind, row.train, row.minutes or row.origin or row.destination) for row in option.records]


def test_with_no_other_unit_the_delay_runs_through_the_day_or_a_pair_turns_short():
    day = scenario(OUT_AND_BACK)
    late, short = ways_out(day, plan(day, U1=ONE_UNIT), "07:50", Disruption("delay", "G1", minutes=90))
    # Each turn has five minutes in hand.
    assert (late.way, said(late)) == ("run_late", [("delay", "G2", 85), ("delay", "G3", 80), ("delay", "G4", 75)])
    assert (late.figures.minutes_late, late.figures.trains_late, late.figures.changes) == (330, 4, 0)
    assert (short.way, said(short)) == ("cancel", [("cut_short", "G1", "B"), ("start_short", "G2", "B")])
    assert (short.figures.cut_short, short.figures.empty_km) == (2, 0)


def test_holds_and_swaps_are_chosen_together():
    day = scenario(OUT_AND_BACK, units=2)
    report = Disruption("delay", "G1", minutes=90, running=True)
    first, second, *_ = ways_out(day, plan(day, U1=ONE_UNIT), "09:30", report)  # too late to send U2 to C
    assert (first.way, said(first), first.figures.changes) == ("swap", [("delay", "G2", 85)], 2)
    assert first.plan.units_on[key("G3")] == {"U2"}
    assert (second.way, second.figures.changes) == ("run_late", 0)


@pytest.mark.parametrize(("saved", "worth_it"), [(100, False), (2000, True)])
def test_orders_for_other_units_must_save_more_than_a_change_costs(saved, worth_it):
    day = scenario(OUT_AND_BACK, units=2)
    old = plan(day, U1=ONE_UNIT, U2="inspect Depot 20:00")
    calm = running_late(apply(day, [Disruption("delay", "G4", minutes=20)]), old, at("13:50"))
    rosters = (*(own for own in calm.plan.rosters if own.unit == "U1"), *plan(day, U2="inspect Depot 21:00").rosters)
    busy = replace(calm, plan=replace(calm.plan, rosters=rosters, cost=calm.plan.cost - saved))
    assert ranked([busy, calm], calm, Scores(old)) == [busy if worth_it else calm]


def test_a_short_hold_lets_the_unit_of_a_later_train_step_up():
    later = [train("G5", "B", "A", "11:30", "12:35"), train("G7", "A", "B", "14:10", "15:10")]
    day = scenario([*OUT_AND_BACK, *later], [unit("U1"), unit("U2", "B")], stations=[Station("B", overnight_units=1)])
    old = plan(day, U1=ONE_UNIT, U2="G5, G7")
    first, *_ = ways_out(day, old, "11:00", Disruption("delay", "G2", minutes=90, running=True))
    assert said(first) == [("delay", "G3", 10), ("delay", "G4", 5)]  # U2 is ready at 12:50, and U1 at 14:05
    assert (first.plan.units_on[key("G3")], first.plan.units_on[key("G7")]) == ({"U2"}, {"U1"})


def test_a_spare_without_the_km_is_inspected_first():
    day = scenario(OUT_AND_BACK[:2], [unit("U1"), unit("U2", km=4800)])
    old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 12:35")
    first, second = ways_out(day, old, "04:00", Disruption("unit_failed", unit="U1", start=moment("04:00")))
    assert said(first) == [("delay", "G1", 25), ("delay", "G2", 20)]  # four hours on the track, and 25 min to come
    assert (second.way, second.figures.cancelled) == ("cancel", 2)


def test_a_spare_gets_a_higher_inspection_where_the_depot_makes_no_other():
    workshop = {"depots": [depot(inspects=())], "levels": [Level("E", 2, 250, max_km=30_000, depots=("Depot",))]}
    day = scenario(OUT_AND_BACK[:2], [unit("U1"), unit("U2", km=4800)], **workshop)
    old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 12:35")
    first, *_ = ways_out(day, old, "04:00", Disruption("unit_failed", unit="U1", start=moment("04:00")))
    assert said(first) == [("delay", "G1", 35), ("delay", "G2", 30)]  # 250 min on the track, and 25 min to come
    assert first.plan.activities["U2"][0].level == 2


def test_the_standby_covers_a_failure():
    standby = train("Spare", "Depot", "Depot", "06:00", "21:00", 0, kind="standby", km_in_hand=1000)
    day = scenario([*OUT_AND_BACK, standby], units=2)
    old = plan(day, U1=ONE_UNIT, U2="Spare")
    first, *_ = ways_out(day, old, "07:10", Disruption("unit_failed", unit="U1", start=moment("07:10")))
    assert (first.way, said(first)) == ("standby", [("release_standby", "Spare", ""), ("delay", "G1", 5)])
    assert first.scenario.trips[key("Spare")].end == at("07:10")


def test_a_relief_train_waits_for_a_formation_from_the_depot():
    day = scenario(OUT_AND_BACK, units=2)
    report = Disruption("train_failed", "G1", unit="U1", location="B", relief=True)
    first, *_ = ways_out(day, plan(day, U1=ONE_UNIT), "08:30", report)
    assert said(first)[0] == ("delay", "G1R", 35)  # U2 reaches B at 09:40, and the relief was due out at 09:20
    assert (first.figures.cancelled, first.plan.activities["U1"][-1].destination) == (0, "Depot")


@pytest.mark.parametrize(("now", "end"), [("07:00", "11:00"), ("08:30", "11:00"), ("08:30", None), ("07:00", None)])
def test_no_option_runs_a_train_through_a_closure(now, end):
    day = scenario(OUT_AND_BACK)
    closure = Disruption("closure", origin="B", destination="C", start=moment("08:30"), end=end and moment(end))
    options = ways_out(day, plan(day, U1=ONE_UNIT), now, closure)
    assert not any(trains_touched(option.scenario, closure, at(now)) for option in options)
    assert [("cut_short", "G1", "B"), ("start_short", "G2", "B")] in map(said, options)
    assert options[0].figures.harm == ((0, 120 + 115 + 110 + 105) if end else (2, 0))


def test_a_train_that_is_reported_to_wait_out_a_closure_is_not_held_twice():
    day = scenario(OUT_AND_BACK)
    closure = Disruption("closure", origin="B", destination="C", start=moment("08:30"), end=moment("11:00"))
    waits = Disruption("delay", "G1", minutes=120, running=True)
    first, *_ = ways_out(day, plan(day, U1=ONE_UNIT), "08:30", closure, waits)
    assert "G1" not in [record.train for record in first.records]


def test_a_train_that_was_due_out_before_now_is_held():
    day = scenario(OUT_AND_BACK)
    first, *_ = ways_out(day, plan(day, U1=ONE_UNIT), "10:30", Disruption("delay", "G1", minutes=40, running=True))
    assert said(first)[0] == ("delay", "G2", 35)


def test_a_late_train_ends_where_its_unit_can_still_get_home_within_its_hours():
    day = scenario(OUT_AND_BACK[:1], [unit("U1", hours=38)])  # its 48 hours are up at 13:00
    old = plan(day, U1="Depot>A 07:35, G1, C>Depot 10:15")
    (only,) = ways_out(day, old, "08:30", Disruption("delay", "G1", minutes=60, running=True))
    assert (said(only), only.plan.notices) == ([("cut_short", "G1", "B")], ())


def test_a_late_train_ends_before_a_closure_that_would_shut_its_unit_in():
    day = scenario(OUT_AND_BACK[:1])
    old = plan(day, U1="Depot>A 07:35, G1, C>Depot 10:15")
    closure = Disruption("closure", origin="B", destination="C", start=moment("11:05"))  # it reaches C at 11:00
    (only,) = ways_out(day, old, "08:30", Disruption("delay", "G1", minutes=60, running=True), closure)
    assert (said(only), only.plan.notices) == ([("cut_short", "G1", "B")], ())


def test_tomorrow_morning_is_told():
    day = scenario([train("G1", "A", "B", "20:00", "21:00")], [unit("U1")], stations=[Station("B", overnight_units=1)])
    old = plan(day, U1="Depot>A 19:35, G1")
    (only,) = ways_out(day, old, "12:00", Disruption("unit_failed", unit="U1", start=moment("12:00")))
    assert (only.figures.misplaced, only.tomorrow) == (1, "Tomorrow morning: B is 1 E short.")


def test_with_nothing_broken_the_plan_is_kept(day, best):
    (only,) = ways_out(day, best, "12:00")
    assert (only.records, only.title, only.plan.units_on) == ((), "Keep the rosters", best.units_on)


@pytest.mark.parametrize("limits", [{"stop": lambda: True}, {"options": Options(time_limit=0)}])
def test_with_no_time_there_is_still_the_plan_that_runs_late(limits):
    day = scenario(OUT_AND_BACK, units=2)
    first, *_ = ways_out(day, plan(day, U1=ONE_UNIT), "07:50", Disruption("delay", "G1", minutes=90), **limits)
    assert first.figures.harm <= (0, 330)


@pytest.mark.parametrize("seed", range(12))
def test_the_first_option_is_never_worse_than_running_late(day, seed):
    dice, day = random.Random(seed), replace(day, days=1 + seed % 2)
    old, trip = solve(day), dice.choice(list(day.trips.values())[:14])
    now = trip.start + dice.randrange(-60, 40)
    reports = [Disruption("delay", trip.train, minutes=dice.randrange(10, 200), running=trip.start < now)]
    if seed % 3 == 0:
        reports.append(Disruption("unit_failed", unit=dice.choice(day.units).name, start=moment("11:00")))
    options = ways_out(day, old, f"0:{now}", *reports)
    assert options[0].figures.harm <= running_late(apply(day, reports), old, now).figures.harm
    assert len({option.records for option in options}) == len(options) <= 3
