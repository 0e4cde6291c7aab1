from scheduler import Plan, Roster, validate
from scheduler.planning.finishing.reassignment import Reassignment
from scheduler.rules.starts import Starts
from tests.builders import plan, scenario, train, unit


def test_a_pair_is_not_parted_while_two_others_are_coupled_for_nothing():
    """The two that have run alone are the more worn, which would send them out first."""
    trains = [train("G1", "A", "B", "08:00", "09:00", cars=16), train("G2", "B", "A", "09:15", "10:15", cars=16)]
    day = scenario(trains, [unit("U1"), unit("U2"), unit("U3", km=900), unit("U4", km=900)], days=2)
    today, tomorrow = "Depot>A 07:35, G1, G2, A>Depot 10:30", "Depot>A 07:35+1, G1+1, G2+1, A>Depot 10:30+1"
    found = plan(day, U1=today, U2=today, U3=tomorrow, U4=tomorrow)
    reassignment = Reassignment(Starts(day), found.activities, None, 1)
    for group in reassignment.groups():
        reassignment.improve(group)
    assert [len(reassignment.rosters[name]) for name in ("U1", "U2", "U3", "U4")] == [8, 8, 0, 0]
    assert validate(day, Plan(day.date, tuple(Roster(*own) for own in reassignment.rosters.items()))).valid
