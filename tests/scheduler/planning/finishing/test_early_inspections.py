"""An inspection is as early as costs nothing, today or on the day after the plan."""

from dataclasses import replace

from scheduler import Costs, LinkLine, Options, Rules, Shift, Station, Track, solve
from scheduler.dispatch import rest_of_plan, roll_over
from tests.builders import TYPE, at, depot, scenario, train, unit

QUICK = Options(work_limit=0.1)
ONE_DAYS_KM = replace(TYPE, max_km=300)


def round_trip(number, leaves, back, **fields):
    """Its units are in the depot 85 minutes after it starts `back`."""
    out, home = (
        train(f"G{number}", "A", "B", leaves, "0:0", **fields),
        train(f"H{number}", "B", "A", back, "0:0", **fields),
    )
    return [replace(own, arrival=own.departure + 60) for own in (out, home)]


def starts(plan):
    return {name: [act.start for act in own if act.is_inspection] for name, own in plan.activities.items()}


def test_a_unit_goes_to_the_shed_as_soon_as_it_may():
    day = scenario(round_trip(1, "08:00", "17:00"), days=2, types=[ONE_DAYS_KM], rules=Rules(before_inspection_min=20))
    assert starts(solve(day, QUICK)) == {"U1": [at("18:45")]}


def test_the_first_to_come_in_has_the_track_first():
    trains = [*round_trip(1, "08:00", "17:00"), *round_trip(2, "08:30", "18:00")]
    day = scenario(trains, 2, days=2, types=[ONE_DAYS_KM], depots=[depot(inspection_tracks=1)])
    assert sorted(starts(solve(day, QUICK)).values()) == [[at("18:25")], [at("22:25")]]


def test_a_pair_waits_until_there_is_room_for_both():
    trains = [*round_trip(1, "08:00", "17:00"), *round_trip(2, "08:30", "18:00", cars=16)]
    day = scenario(trains, 3, days=2, types=[ONE_DAYS_KM], depots=[depot(inspection_tracks=2)])
    assert sorted(starts(solve(day, QUICK)).values()) == [[at("18:25")], [at("22:25")], [at("22:25")]]


def test_it_is_late_enough_for_the_hours_to_last():
    day = scenario(round_trip(1, "15:00", "20:00"), [unit("U1", km=4990)], types=[replace(TYPE, max_hours=10)])
    assert starts(solve(day, QUICK)) == {"U1": [at("21:25") - 10 * 60 - 240]}


def test_it_is_late_enough_to_save_one_on_the_day_after_the_plan():
    kind = replace(TYPE, max_hours=40)
    day = scenario(round_trip(1, "08:00", "17:00"), [unit("U1", hours=20)], days=2, types=[kind])
    assert starts(solve(day, QUICK)) == {"U1": [at("18:25+2") - 40 * 60 - 240]}


def test_it_is_late_enough_for_a_unit_that_sleeps_away_to_work_its_way_home():
    trains = [train("G1", "A", "B", "20:00", "21:00"), train("H1", "B", "A", "15:00", "16:00")]
    units, beds = [unit("U1", km=4990), unit("U2", "B", km=4850, ready="14:00")], [Station("B", overnight_units=1)]
    day = scenario(trains, units, types=[replace(TYPE, max_hours=30)], stations=beds)
    assert starts(solve(day, QUICK))["U1"] == [at("16:25+1") - 30 * 60 - 240]


def test_the_rest_of_a_plan_holds_where_a_unit_comes_in_across_the_day_break():
    day = scenario(round_trip(1, "08:00", "01:40"), days=2, types=[ONE_DAYS_KM])
    found = solve(day, QUICK)
    assert starts(found) == {"U1": [at("03:35+1")]}
    assert rest_of_plan(day, found).cost is not None


def test_tonight_takes_what_tomorrow_night_could_not_make():
    """Three units work every day, and last two days. The one shift makes two inspections."""
    trains = [own for number in range(3) for own in round_trip(number, "08:00", "17:00")]
    fields = {"shifts": [Shift("Depot", at("17:00"), at("08:00"), units=2)], "costs": Costs(inspection=100)}
    day = scenario(trains, 3, days=2, types=[replace(TYPE, max_km=450, spares=1)], **fields)
    first = solve(day, QUICK)
    assert first.kpis["inspections"] == 1
    second = solve(roll_over(day, first).into(day), QUICK, previous=first)
    assert second.kpis["uncovered"] == 0
    assert solve(replace(day, types=(replace(TYPE, max_km=450),)), QUICK).kpis["inspections"] == 0


def test_a_depot_with_tracks_evens_out_its_two_nights():
    """Four units work every day, and last two days. The shift could inspect them all tomorrow night."""
    trains = [own for number in range(4) for own in round_trip(number, f"{8 + number}:00", f"{17 + number}:00")]
    fields = {"shifts": [Shift("Depot", at("17:00"), at("08:00"), units=9)], "costs": Costs(inspection=100)}
    day = scenario(trains, 4, days=2, types=[replace(TYPE, max_km=450, spares=1)], **fields)
    stabling = (Track("Depot", name, 16, 1, ("shed",), ("main",)) for name in "1234")
    shed = Track("Depot", "J", 16, 1, (), ("shed",), ("inspection",))
    found = solve(replace(day, tracks=(*stabling, shed), link_lines=(LinkLine("Depot", "L", ("main",), 5),)), QUICK)
    assert (found.kpis["inspections"], found.kpis["uncovered"], found.unplaced) == (2, 0, ())
    assert solve(day, QUICK).kpis["inspections"] == 0
