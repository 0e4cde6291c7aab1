"""A re-plan takes back the changes that save nothing."""

from dataclasses import replace

from scheduler import Costs, Precedent, Station, Target
from scheduler.planning.deadline import Deadline
from scheduler.planning.finishing.old_rosters import keep_old_rosters, on_old_tracks
from scheduler.planning.incumbent import Incumbent
from scheduler.rules.starts import Starts
from tests.builders import LINE, TYPE, at, depot, key, plan, scenario, train, unit


def kept(day, old, new):
    """The rosters that stand after the search has found `new`."""
    with Deadline(600) as deadline:
        incumbent = Incumbent(Starts(day), deadline, plan(day, **old), now=day.start)
        found = dict(plan(day, **new).activities)
        assert incumbent.offer(incumbent.after_facts(found)), incumbent.refused.faults
        keep_old_rosters(incumbent)
    return {roster.unit: roster.activities for roster in incumbent.rosters}


def rosters(day, **steps):
    return dict(plan(day, **steps).activities)


def inspected(day, **times):
    return rosters(day, **{name: f"inspect Depot {time}" for name, time in times.items()})


def test_a_roster_that_no_longer_holds_does_not_keep_the_others_from_theirs():
    """G2 is cancelled, so U1 must go home from B. U2 has no reason to wait at A."""
    trains = [train("G1", "A", "B", "08:00", "09:00"), train("G3", "A", "A", "12:00", "13:00")]
    day = scenario(trains, 2, costs=Costs(empty_km=0), sections=[replace(LINE[0], km=0)])
    old = {"U1": "Depot>A 07:35, G1, A>Depot 11:15", "U2": "Depot>A 11:35, G3, A>Depot 13:15"}
    new = {"U1": "Depot>A 07:35, G1, B>Depot 09:15", "U2": "Depot>A 11:00, G3, A>Depot 14:00"}
    assert kept(day, old, new) == rosters(day, U1=new["U1"], U2=old["U2"])


def test_units_that_have_changed_places_go_back_together():
    """Alone, each would leave a place a unit short. U4 and U5 stay as they are, since they now run less far."""
    stations = [Station(name, overnight_units=1) for name in "AB"]
    units = [*(unit(f"U{n}") for n in (1, 2, 3)), unit("U4", "Far", "F"), unit("U5", "Depot", "F")]
    targets = [
        *(Target(place, "E", 1) for place in ("Depot", "A", "B")),
        Target("Far", "F", 1),
        Target("Depot", "F", 1),
    ]
    types = [replace(TYPE, name=name) for name in "EF"]
    day = scenario([], units, stations=stations, targets=targets, types=types, depots=[depot(), depot("Far", "C")])
    old = {"U1": "Depot>A 23:00", "U2": "Depot>B 23:00", "U4": "Far>Depot 12:00", "U5": "Depot>Far 12:00"}
    new = {"U2": "Depot>A 23:00", "U3": "Depot>B 23:00"}
    assert kept(day, old, new) == rosters(day, U1=old["U1"], U2=old["U2"])


def test_a_roster_that_costs_more_is_left_out_though_it_breaks_no_rule():
    """U1's old run would have it sleep at A, which only the whole plan's cost shows."""
    trains = [train("G1", "A", "A", "08:00", "09:00", date=key("G1", 1)[1])]
    day = scenario(trains, 2, days=2, stations=[Station("A", overnight_units=1)])
    old = {"U1": "Depot>A 23:00, G1+1, A>Depot 09:15+1", "U2": "inspect Depot 10:00"}
    new = {"U1": "Depot>A 07:35+1, G1+1, A>Depot 09:15+1"}
    assert kept(day, old, new) == rosters(day, U1=new["U1"], U2=old["U2"])


def test_a_new_inspection_goes_round_the_old_ones():
    day = scenario([], 3, depots=[depot(inspection_tracks=1)])
    old, new = inspected(day, U1="08:00", U2="12:00"), inspected(day, U1="12:00", U2="16:00", U3="08:00")
    assert on_old_tracks(Starts(day), new, {}, old) == old | inspected(day, U3="16:00")


def test_an_old_inspection_gives_way_to_one_that_has_no_other_time():
    """U3 must have the track at 08:00. U1 moves as little as it can, and U2 not at all."""
    units = [unit("U1"), unit("U2"), unit("U3", ready="08:00")]
    day = scenario([], units, depots=[depot(inspection_tracks=1)])
    urgent = rosters(day, U3="inspect Depot 08:00, Depot>A 12:00, A>Depot 12:30")
    old, new = inspected(day, U1="08:00", U2="16:00"), inspected(day, U1="12:00", U2="20:00") | urgent
    assert on_old_tracks(Starts(day), new, old, old) == urgent | inspected(day, U1="12:00", U2="16:00")


def test_an_inspection_stays_late_where_the_unit_needs_the_hours():
    kind = replace(TYPE, max_hours=12)
    day = scenario([train("G1", "A", "A", "20:00", "21:00")], types=[kind])
    new = rosters(day, U1="inspect Depot 15:00, Depot>A 19:35, G1, A>Depot 21:15")
    assert on_old_tracks(Starts(day), new, {}, inspected(day, U1="04:00")) == new
    assert on_old_tracks(Starts(day), new, {}, inspected(day, U1="10:00"))["U1"][0].start == at("10:00")


def test_an_inspection_stays_late_where_the_next_morning_needs_the_hours():
    kind = replace(TYPE, max_hours=24)
    day = scenario([train("G1", "A", "A", "08:00", "12:00")], types=[kind])
    new, old = rosters(day, U1="inspect Depot 18:00, Depot>A 23:00"), inspected(day, U1="04:00")
    assert on_old_tracks(Starts(day), new, {}, old)["U1"][0].start == at("04:00")
    assert on_old_tracks(Starts(replace(day, precedents=(Precedent("G1", "E"),))), new, {}, old) == new


def test_an_old_inspection_is_not_made_where_the_unit_is_not():
    day = scenario([], [unit("U1", "B")])
    new = rosters(day, U1="B>Depot 04:00")
    assert on_old_tracks(Starts(day), new, inspected(day, U1="08:00"), inspected(day, U1="08:00")) == new
