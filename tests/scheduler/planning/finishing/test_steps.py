"""What the steps after a search make of its plan."""

from dataclasses import replace

import pytest

from scheduler import Options, Precedent, Station, Target
from scheduler.planning.planner import Request, make_plan
from scheduler.planning.scope import Scope
from scheduler.rules.duties import FixedDuties
from tests.builders import key, plan, scenario, train, unit

EVENING, MORNING = train("G1", "A", "B", "20:00", "21:00"), train("G2", "B", "A", "06:00", "07:00", km=900)
USUAL = (Precedent("G1", "E"), Precedent("G2", "E"))
TO_B, FROM_B = "Depot>A 19:35, G1", "G2, A>Depot 07:15"


def finished(day, scope=None, **found):
    def search(incumbent, _):
        assert incumbent.offer(plan(day, **found).rosters), incumbent.refused.faults

    return make_plan(Request(day, scope=scope or Scope(), afresh=True, search=search), Options())


def night_at_b(*units, precedents):
    targets, beds = [Target("B", "E", 1)], [Station("B", overnight_units=1)]
    return scenario(
        [EVENING, MORNING], [*units, unit("U9", "B")], stations=beds, targets=targets, precedents=precedents
    )


@pytest.mark.parametrize(("precedents", "inspections"), [((), 0), (USUAL, 1)])
def test_an_inspection_is_dropped_unless_the_next_morning_needs_it(precedents, inspections):
    """U1 has the km for G1 and the way home, but not for tomorrow's G2."""
    day = night_at_b(unit("U1", km=4500), precedents=precedents)
    new = finished(day, U1=f"inspect Depot 12:00, {TO_B}", U9=FROM_B)
    assert new.kpis["inspections"] == inspections


@pytest.mark.parametrize(("precedents", "taker"), [((), "U1"), (USUAL, "U2")])
def test_the_most_worn_unit_goes_out_that_is_fit_for_the_next_morning(precedents, taker):
    day = night_at_b(unit("U1", km=4500), unit("U2", km=3000), unit("U3"), precedents=precedents)
    assert finished(day, U3=TO_B, U9=FROM_B).units_on[key("G1")] == {taker}


@pytest.mark.parametrize("keeps_duties", [False, True])
def test_the_second_day_gets_the_first_days_connections_unless_the_duties_are_fixed(keeps_duties):
    out, back = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")
    day = scenario([out, back, replace(out, name="G3"), replace(back, name="G4")], 2, days=2)
    days = "Depot>A 07:35, {}, {}, A>Depot 11:15, Depot>A 07:35+1, {}+1, {}+1, A>Depot 11:15+1"
    found = {"U1": days.format("G1", "G2", "G1", "G4"), "U2": days.format("G3", "G4", "G3", "G2")}
    new = finished(day, Scope(duties=FixedDuties(day, plan(day, **found)) if keeps_duties else None), **found)
    assert new.kpis["connections_kept"] == (0.5 if keeps_duties else 1)
