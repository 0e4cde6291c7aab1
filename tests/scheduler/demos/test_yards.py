import datetime as dt

from scheduler import Options, demos, formats, solve, validate


def test_the_bureau_finds_room_in_its_yards():
    day = demos.with_yards(demos.bureau(dt.date(2030, 5, 6), "en"), "en")
    plan = solve(day, Options(method="greedy"))
    assert formats.check_scenario(day) == ()
    assert {step.depot for step in plan.shunting} == {depot.name for depot in day.depots}
    assert validate(day, plan).valid and all(row.work for row in plan.unplaced)
