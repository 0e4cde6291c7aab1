"""Ways out that ask less of control, waivers, and who must act on each order."""

from dataclasses import replace
from itertools import pairwise

import pytest

from scheduler import Costs, InputError, Rules, Station, validate
from scheduler.dispatch import Disruption, apply, orders
from tests.builders import at, depot, key, moment, plan, scenario, train, unit
from tests.scheduler.operations.test_recovery import ONE_UNIT, OUT_AND_BACK, said, ways_out

LATE = Disruption("delay", "G1", minutes=90)


def with_a_spare(**rules):
    day = scenario(OUT_AND_BACK, units=2, rules=Rules(**rules))
    return day, plan(day, U1=ONE_UNIT)


def runs_to(option, place):
    runs = (act for acts in option.plan.activities.values() for act in acts if act.kind == "empty")
    return [act.start for act in runs if act.destination == place]


def test_where_the_first_way_needs_new_paths_another_needs_none():
    first, *others = ways_out(*with_a_spare(), "07:50", LATE)
    assert (runs_to(first, "C"), first.figures.new_paths) == ([at("07:55")], 2)
    sparing = next(option for option in others if not option.figures.new_paths)
    assert sparing.figures.changes == 2  # the spare still takes the trains that start beside the depot


def test_the_way_without_paths_takes_the_place_of_running_late_and_not_that_of_cancelling():
    options = ways_out(*with_a_spare(), "07:50", LATE)
    assert [option.way for option in options] == ["swap", "swap", "cancel"]


def test_no_way_out_asks_for_a_path_at_short_notice_or_for_one_that_was_refused():
    for notice, leaves in (10, [at("08:00")]), (120, []):
        options = ways_out(*with_a_spare(path_notice_min=notice), "07:50", LATE)
        assert [start for option in options for start in runs_to(option, "C")] == leaves
    refusal = Disruption("path_refused", origin="Depot", destination="C", start=moment("07:00"))
    assert not any(runs_to(option, "C") for option in ways_out(*with_a_spare(), "07:50", LATE, refusal))


def test_a_unit_out_on_the_line_keeps_the_one_path_that_it_cannot_do_without():
    day = scenario([train("G1", "A", "B", "08:00", "09:00")])
    old = plan(day, U1="Depot>A 07:35, G1, B>Depot 09:15")
    (only,) = ways_out(day, old, "08:30", Disruption("delay", "G1", minutes=60, running=True))
    assert (only.figures.new_paths, only.plan.notices) == (1, ())


def near_its_hours(**rules):
    """U1 is home 5 min before its 48 hours are up, and G2 is then 16 min late."""
    units = [unit("U1", hours=38 + 10 / 60), unit("U2")]
    day = scenario(OUT_AND_BACK[:2], units, rules=Rules(**rules))
    old = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 12:35")
    return ways_out(day, old, "07:50", Disruption("delay", "G2", minutes=16))


def test_a_waiver_is_proposed_for_just_what_is_needed_beside_a_way_without_one():
    first, second, *_ = near_its_hours(waiver_min=30)
    assert first.records == (Disruption("limit_waiver", unit="U1", minutes=11, start=moment("07:50")),)
    assert (first.title, first.figures.waivers, second.figures.waivers) == ("Keep the rosters, under a waiver", 1, 0)
    assert [fault.rule for fault in validate(replace(first.scenario, waivers=()), first.plan).faults] == ["limit"]


@pytest.mark.parametrize("tolerance", [0, 10])
def test_none_is_proposed_beyond_the_tolerance(tolerance):
    assert not any(option.figures.waivers for option in near_its_hours(waiver_min=tolerance))


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (Disruption("limit_waiver", unit="U1", minutes=31), "30 min at most"),
        (Disruption("limit_waiver", unit="U1", km=1), "0 km at most"),
        (Disruption("limit_waiver", unit="U1"), "give the km, the minutes or both"),
        (Disruption("path_refused", origin="Depot", destination="A", start=moment("08:00")), "needs no path"),
    ],
)
def test_a_report_that_cannot_hold_is_refused(record, cause):
    with pytest.raises(InputError, match=cause):
        apply(with_a_spare(waiver_min=30)[0], [record])


def test_each_order_says_who_must_act_and_a_reported_delay_has_none():
    day, old = with_a_spare()
    late = apply(day, [LATE, Disruption("delay", "G2", minutes=85)])
    new = plan(
        late, U1="Depot>A 07:35, G1, G2, A>Depot 14:00, inspect Depot 15:00", U2="Depot>A 12:15, G3, B>Depot 13:55"
    )
    issued = orders(late, old, new, retimed=True, reported={key("G1")})
    assert [(order.text.split(":")[0][:-3], order.party, *order.copies) for order in issued] == [
        ("G2", "control", "stations"),
        ("Empty run Depot → A", "depot", "stations"),
        ("G3", "stations"),
        ("Empty run B → Depot", "control", "depot", "stations"),
        ("Empty run A → Depot", "depot", "stations"),
        ("G4", "control", "stations"),
        ("Inspection in Depot", "workshop", "depot"),
    ]


def test_every_order_for_a_relief_names_its_ends():
    failure = Disruption("train_failed", "G1", unit="U1", location="B", relief=True, rescue="stays")
    day = apply(scenario(OUT_AND_BACK[:1], units=3), [failure])
    plans = [plan(day), plan(day, U2="G1R"), plan(day, U3="G1R")]
    for old, new in pairwise(plans):
        (order,) = orders(day, old, new, retimed=True)
        assert order.text.endswith("; B 09:20 → C 10:20; it is the relief for G1")


def test_a_station_is_not_short_of_a_unit_that_was_only_left_there():
    day = scenario(OUT_AND_BACK[:1], units=2, stations=[Station("C", overnight_units=2)])
    failure = Disruption("train_failed", "G1", unit="U1", location="B", relief=True)
    old = plan(apply(day, [failure]), U1="Depot>A 07:35, G1, B>Depot 09:15", U2="Depot>B 07:55, G1R")
    first, *_ = ways_out(day, old, "07:50", replace(failure, relief=False), timetabled=day)
    assert first.tomorrow == "Tomorrow morning is as planned."


def test_a_waiver_lets_a_running_train_finish_that_would_be_cut_short():
    day = scenario(
        OUT_AND_BACK[:1],
        [unit("U1", hours=40)],
        depots=[depot(), depot("East", "B"), depot("Far", "C")],
        costs=Costs(imbalance=0),
    )
    day = replace(day, rules=Rules(waiver_min=60))  # its 48 hours are up at 11:00
    old = plan(day, U1="Depot>A 07:35, G1, C>Far 10:15")
    first, second = ways_out(day, old, "08:30", Disruption("delay", "G1", minutes=70, running=True))[:2]
    assert (said(first), len(first.plan.notices)) == ([("limit_waiver", "", 35)], 1)
    assert said(second) == [("cut_short", "G1", "B")]
