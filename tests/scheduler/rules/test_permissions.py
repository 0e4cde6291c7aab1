"""Refused paths, the notice for new ones, and waivers: for the planners and for the validator."""

from dataclasses import replace

import pytest

from scheduler import Options, PathAnswer, Rules, Waiver, formats, solve, validate
from scheduler.dispatch import Disruption, apply, roll_over
from scheduler.rules.empty_runs import first_start, last_start
from tests.builders import at, moment, plan, scenario, train, unit

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")
METHODS = pytest.mark.parametrize("method", ["default", "pool", "greedy"])


def refused(start, end, *ends):
    return PathAnswer(moment(start), end and moment(end), *ends)


def run_home(found):
    return next(act for act in found.activities["U1"] if (act.origin, act.destination) == ("B", "Depot"))


def test_a_refusal_holds_for_one_direction_and_for_no_link_line():
    day = scenario([OUT], path_answers=[refused("09:00", "10:00", "B", "Depot"), refused("12:00", "13:00")])
    home, out, link = (day.routes.between(*ends) for ends in (("B", "Depot"), ("Depot", "B"), ("Depot", "A")))
    assert (first_start(day, home, at("09:15")), last_start(day, home, at("09:15"))) == (at("10:00"), at("08:59"))
    assert first_start(day, out, at("09:15")) == at("09:15")
    assert [first_start(day, route, at("12:30")) for route in (out, link)] == [at("13:00"), at("12:30")]


@METHODS
def test_plans_wait_for_the_end_of_a_refusal(method):
    day = scenario([OUT], path_answers=[refused("09:00", "10:00", "B", "Depot")])
    assert run_home(solve(day, Options(method=method))).start == at("10:00")
    (fault,) = validate(day, plan(day, U1="Depot>A 07:35, G1, B>Depot 09:59")).faults
    assert fault.message.endswith("control has refused its path")


def test_a_unit_that_gets_no_path_is_stranded_with_that_reason():
    day = scenario([], [unit("U1", "B")], path_answers=[refused("03:00", None)])
    assert any("no path to a depot can be had" in notice for notice in solve(day).notices)


@METHODS
def test_a_new_path_needs_notice(method):
    day = scenario([OUT, BACK], rules=Rules(path_notice_min=90))
    old, cancelled = solve(day), apply(day, [Disruption("cancel", train="G2")])
    new = solve(cancelled, Options(method=method), previous=old, now=at("08:30"))
    assert run_home(new).start == at("10:00")
    hasty = solve(replace(cancelled, rules=Rules()), previous=old, now=at("08:30"))
    (fault,) = validate(cancelled, hasty, previous=old).faults
    assert "needs 90 min of notice, so it cannot leave before 10:00" in fault.message
    granted = replace(cancelled, path_answers=(PathAnswer(moment("09:15"), moment("09:16"), "B", "Depot", True),))
    assert validate(granted, hasty, previous=old).valid
    assert run_home(solve(granted, Options(method=method), previous=old, now=at("08:30"))).start == at("09:15")


def test_a_path_that_the_plan_had_needs_no_notice():
    day = scenario([OUT], rules=Rules(path_notice_min=90))
    old = solve(day)
    assert run_home(solve(day, previous=old, now=at("09:10"))) == run_home(old)


def worn(*waivers, **fields):
    """Its trains leave U1 10 km over its limit, and there is no time for an inspection."""
    return scenario([OUT, BACK], [unit("U1", km=4800, ready="07:00")], waivers=list(waivers), **fields)


@METHODS
def test_a_waiver_lets_a_unit_pass_its_limit_by_just_so_much(method):
    assert solve(worn(Waiver("U1", km=9, waived_by="Li")), Options(method=method)).uncovered
    found = solve(worn(Waiver("U1", km=10, waived_by="Li")), Options(method=method))
    assert not found.uncovered
    assert "U1 may pass its limit by 10 km until its next inspection, under a waiver from Li" in found.notices
    assert [fault.rule for fault in validate(worn(Waiver("U1", km=9)), found).faults] == ["limit"]


def test_an_inspection_ends_a_waiver_unless_it_began_before():
    far = [replace(OUT, km=2500), replace(BACK, km=2500)]
    steps = "inspect Depot 03:00, Depot>A 07:35, G1, G2, A>Depot 11:15"
    for given, is_valid in ("03:00", False), ("09:30", True):
        day = scenario(far, [unit("U1", km=100)], waivers=[Waiver("U1", 10, 0, "Li", moment(given))])
        assert validate(day, plan(day, U1=steps)).valid == is_valid


def test_a_closed_day_keeps_the_true_km_and_the_waivers_of_units_not_inspected():
    day, steps = worn(Waiver("U1", km=50, waived_by="Li")), "Depot>A 07:35, G1, G2, A>Depot 11:15"
    rolled = roll_over(day, plan(day, U1=steps))
    assert (rolled.units[0].km, rolled.into(day).waivers) == (5010, day.waivers)
    assert not roll_over(day, plan(day, U1=f"{steps}, inspect Depot 12:00")).waivers


def test_they_pass_through_files_and_json(tmp_path):
    answers = [refused("09:00", None), PathAnswer(moment("09:15"), moment("09:16"), "B", "Depot", True)]
    rules = Rules(path_notice_min=45, waiver_km=100, waiver_min=30)
    day = worn(Waiver("U1", 10, 5, "Li", moment("08:00")), path_answers=answers, rules=rules)
    assert formats.scenario_from_json(formats.scenario_to_json(day)) == day
    formats.write_scenario(day, tmp_path / "day")
    read = formats.read_scenario(tmp_path / "day")
    assert (read.waivers, read.path_answers, read.rules) == (day.waivers, day.path_answers, rules)
