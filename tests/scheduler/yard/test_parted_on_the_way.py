from dataclasses import replace

from scheduler import LinkLine, Track
from scheduler.yard.rostered import with_yard
from tests.builders import plan, scenario, train, unit


def test_two_that_set_out_together_and_come_in_apart_each_get_their_own_arrival():
    day = replace(
        scenario(
            [train("G1", "B", "A", "08:00", "09:00", cars=16)], [unit("U1", location="B"), unit("U2", location="B")]
        ),
        tracks=tuple(Track("Depot", name, 16, 2, (), ("gate",)) for name in "12"),
        link_lines=(LinkLine("Depot", "L", ("gate",), 5),),
    )
    both = plan(day, U1="G1, A>Depot 09:15", U2="G1, A>Depot 09:15")
    quick, slow = both.rosters
    ride, home = slow.activities
    slow = replace(slow, activities=(ride, replace(home, end=home.end + 60)))
    shunted = with_yard(day, replace(both, rosters=(quick, slow)), None, retime=False)
    assert [(step.units, step.time) for step in shunted.shunting] == [(("U1",), home.end), (("U2",), home.end + 60)]
