from scheduler import validate
from tests.builders import plan, scenario, train


def test_a_connection_is_not_kept_if_one_of_two_coupled_units_goes_another_way():
    """Both days G1 leads to G2. On the first its other unit goes on to G3, and on the second it rests."""
    trains = [
        train("G1", "B", "A", "08:00", "09:00", cars=16),
        train("G2", "A", "B", "11:00", "12:00"),
        train("G3", "A", "B", "12:00", "13:00"),
    ]
    days = scenario(trains, 2, days=2)
    first = "Depot>B 06:35, G1, A>Depot 09:15, Depot>A 10:35, G2, B>Depot 12:15"
    second = "Depot>B 06:35+1, G1+1, A>Depot 09:15+1"
    rosters = {
        "U1": f"{first}, {second}, Depot>A 10:35+1, G2+1, B>Depot 12:15+1",
        "U2": f"Depot>B 06:35, G1, A>Depot 09:15, Depot>A 11:35, G3, B>Depot 13:15, {second}",
    }
    report = validate(days, plan(days, **rosters))
    assert report.valid and report.kpis["connections_kept"] == 0.5
