"""What the pages make of a working depot's rules, and hand edits under them."""

import datetime as dt
from dataclasses import replace

import pytest
from django.utils import translation

from emuweb.planning.errors import Refused
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import store_plan
from emuweb.workbench import services
from emuweb.workbench.chart import Chart
from emuweb.workbench.formations import shared_moves
from emuweb.workbench.line import runs_on
from emuweb.workbench.services import Edit
from scheduler import Section, validate
from tests.builders import DATE, at, depot, key, plan, scenario, train, unit
from tests.emuweb.workbench.day import url
from tests.emuweb.workbench.depot_day import PLAN, ROSTERS, SCENARIO

REPORT = validate(SCENARIO, PLAN)
DATA = Chart(SCENARIO, PLAN, REPORT, ()).data()


def inspections_of(stored, name):
    return [act.start for act in stored.plan.activities.get(name, ()) if not act.is_move]


@pytest.mark.parametrize(
    ("mark", "marked"),
    [
        ("work", {"04:30": "proving", "08:00": "standby"}),
        ("booked", {"12:00": "F"}),
        ("short", {"09:17": 3}),
        ("path", {"06:00": "0G9"}),
        ("unpathed", {"13:15": True}),
    ],
)
def test_each_mark_is_on_its_own_moves_only(mark, marked):
    found = {act["start"]: act[mark] for row in DATA["units"] for act in row["acts"] if mark in act}
    assert REPORT.valid
    assert found == {at(clock): value for clock, value in marked.items()}


def test_track_use_counts_cars_and_the_inspection_of_the_day_before():
    [workshop] = DATA["workshops"]
    times = map(at, ["00:00", "03:00", "04:00", "07:00", "20:00", "00:00+1"])
    assert (workshop["room"], workshop["load"]) == (32, list(zip(times, [16, 24, 8, 0, 8, 0], strict=True)))


def test_the_window_of_most_sections_is_drawn():
    own = [Section(one, other, 9, 9, night_window="01:00-05:00") for one, other in ("CD", "DE", "EF")]
    day = replace(SCENARIO, sections=(*SCENARIO.sections, *own))
    windows = Chart(day, PLAN, validate(day, PLAN), ()).data()["windows"]
    assert [window["text"] for window in windows] == ["01:00–05:00", "00:30–04:00"]


def test_units_that_move_in_the_same_minute_are_not_therefore_coupled():
    trains = [train("G1", "A", "B", "08:00", "09:00", cars=16), train("G3", "A", "C", "08:00", "10:00", km=200)]
    day = scenario(trains, 5, depots=[depot(), depot("Other", "C")])
    pair, transfer = "Depot>A 07:35, G1, B>Depot 09:15", "Depot>Other 12:00"
    report = validate(day, plan(day, U1=pair, U2=pair, U3="Depot>A 07:35, G3", U4=transfer, U5=transfer))
    moves = {name: shared_moves(day, trace) for name, trace in report.units.items()}
    assert moves["U1"] == moves["U2"]
    assert len({own[0] for own in moves.values()}) == 4
    leaving = [run["units"] for run in runs_on(day, report, {"A": 0}) if run["from"] == "Depot"]
    assert leaving == [["U1", "U2"], ["U3"]]


def test_a_longer_plan_differs_from_a_shorter_only_on_the_days_that_both_cover():
    one = scenario([train("G1", "A", "A", "08:00", "09:00")], [unit("U1"), unit("U2")])
    two, second = replace(one, days=2), replace(one, date=DATE + dt.timedelta(1))
    duty = "Depot>A 07:35, G1, A>Depot 09:15"
    long = plan(two, U1=duty, U2="Depot>A 07:35+1, G1+1, A>Depot 09:15+1")

    def differing(day, new, old, old_days):
        units = Chart(day, new, validate(day, new), (), old, old_days=old_days).units
        return [row["name"] for row in units if "old" in row or any("changed" in act for act in row["acts"])]

    assert differing(two, long, plan(one, U1=duty), 1) == differing(one, plan(one, U1=duty), long, 2) == []
    assert differing(second, plan(second, U2=duty), long, 2) == differing(two, long, plan(second, U2=duty), 1) == []
    assert differing(second, plan(second, U1=duty), long, 2) == ["U1", "U2"]


def test_the_comparison_keeps_money_and_penalties_apart_and_says_which_days(at_depot, as_viewer):
    longer = store_plan(scenario=replace(SCENARIO, days=2), plan=PLAN)
    page = as_viewer.get(url("compare", longer, f"?with={at_depot.pk}"))
    penalties = {row.key: (row.a, row.b) for row in page.context["penalties"]}
    assert penalties == {"substitutes": (20_000, 20_000), "tight": (30, 30), "total": (20_030, 20_030)}
    assert page.context["money"][-1].b == REPORT.cost - 20_030
    assert "covers only what both plans do: 1 day" in page.text


def test_the_comparison_gives_shares_as_percentages(db, as_viewer):
    two_days = scenario([train("G1", "A", "A", "08:00", "09:00")], days=2)
    stored = store_plan(scenario=two_days, plan=plan(two_days, U1="G1, G1+1"))
    assert ">100%<" in as_viewer.get(url("compare", stored, f"?with={stored.pk}")).text


def test_an_inspection_is_added_moved_and_removed_through_the_api(at_depot, as_dispatcher):
    def edit(stored, action, **fields):
        body = {"action": action, "unit": "380b-20", **fields}
        answer = as_dispatcher.post(f"/api/v1/plans/{stored.pk}/edit/", body, content_type="application/json")
        assert answer.status_code == 201, answer.text
        return StoredPlan.objects.get(pk=answer.json()["id"])

    slots = as_dispatcher.get(f"/api/v1/plans/{at_depot.pk}/inspection-slots/", {"unit": "380b-20"}).json()
    assert slots[-1] == {"depot": "Depot", "first": "2019-07-11T19:00", "last": "2019-07-12T03:00", "minutes": 240}
    added = edit(at_depot, "add_inspection", start="2019-07-11T19:00")
    moved = edit(added, "move_inspection", start="2019-07-11T19:00", new_start="2019-07-11T12:00")
    removed = edit(moved, "remove_inspection", start="2019-07-11T12:00")
    assert [inspections_of(each, "CRH380B-20") for each in (added, moved, removed)] == [[at("19:00")], [720], []]
    assert (added.valid, [fault.rule for fault in moved.report.faults], removed.valid) == (True, ["shift"], True)


def test_a_train_takes_its_return_along_and_the_note_is_in_both_languages(at_depot, dispatcher):
    edit = Edit("with_return", "380B-17", "g1558", to="380b20")
    assert services.choices_for(plan=at_depot, edit=edit)["returns"] == ["G2"]
    with translation.override("zh-hans"):
        draft = services.edit_plan(plan=at_depot, edit=edit, user=dispatcher)
    assert draft.plan.units_on[key("G1559/8")] == draft.plan.units_on[key("G2")] == {"CRH380B-20"}
    assert draft.note == "G1559/8 and its return given to CRH380B-20"
    assert draft.note_zh == "G1559/8 及其返程改由 CRH380B-20 担当"


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"action": "add_inspection"}, "time in “start”"),
        ({"action": "add_inspection", "start": "2019-07-11T08:30"}, "not free in a depot"),
        ({"action": "add_inspection", "start": "9999-12-31T23:59"}, "after the plan's end"),
        ({"action": "add_inspection", "start": "2019-07-11T12:00", "level": 9}, "level 9"),
        ({"action": "move_inspection", "start": "2019-07-11T20:00"}, "time in “new_start”"),
        ({"action": "remove_inspection", "start": "2019-07-11T21:00"}, "no inspection at 21:00"),
    ],
)
def test_a_bad_edit_of_an_inspection_says_why_and_stores_nothing(at_depot, as_dispatcher, fields, cause):
    response = as_dispatcher.post(url("edit", at_depot), {"unit": "CRH380B-17"} | fields, follow=True)
    assert cause in str(next(iter(response.context["messages"])))
    assert StoredPlan.objects.count() == 1


def test_a_recovery_option_is_not_edited_before_it_is_applied(db, dispatcher):
    option = store_plan(scenario=SCENARIO, plan=PLAN, origin=StoredPlan.Origin.OPTION)
    with pytest.raises(Refused, match="Apply the recovery option first"):
        services.edit_plan(plan=option, edit=Edit("pin", "CRH380B-17", "G2"), user=dispatcher)


def test_print_has_the_duty_number_of_the_day_before(at_depot, as_viewer):
    [sheet] = as_viewer.get(url("sheets", at_depot, "?unit=CRH380B-17")).context["sheets"]
    assert [line["duty"] for line in sheet["lines"] if line["duty"]] == ["07"]
    assert "7、2019年07月11日" in as_viewer.get(f"/workbench/{at_depot.pk}/papers/order/").text


@pytest.mark.parametrize("sheet", ["in_out", "night_plan", "order"])
def test_the_depots_sheets_open_on_the_first_day_of_any_plan(db, as_viewer, sheet):
    two_days = replace(SCENARIO, days=2)
    made = plan(two_days, **ROSTERS | {"Long": "Depot>A 11:35+1, G3+1, B>Depot 13:15+1"}, Ghost="G2+1")
    address = f"/workbench/{store_plan(scenario=two_days, plan=made).pk}/papers/{sheet}/"
    page = as_viewer.get(address, {"day": "never"})
    assert {paper.date for paper, *_ in page.context["papers"]} == {DATE}
    assert "Not valid" in page.text
    assert len(as_viewer.get(address, {"day": "all"}).context["papers"]) > 1
    assert as_viewer.get(address.replace(sheet, "nothing")).status_code == 404
