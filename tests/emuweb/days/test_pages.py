import datetime as dt
import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from emuweb.days.services import day_input, replan
from emuweb.days.services.overview import Overview
from emuweb.days.services.requests import default_days
from emuweb.days.services.working_date import working_date
from emuweb.disruptions.forms.freeze import token
from emuweb.fleet.models import Unit
from emuweb.imports.services import load_scenario
from emuweb.planning.models import Disruption, Run, RunPoint, StoredPlan, WhatIf
from emuweb.planning.models.plans import report_at
from emuweb.plans.services.exports import EXPORTS
from emuweb.runs import convergence
from emuweb.timetables.models import Timetable
from scheduler import demos, formats
from tests.emuweb.steps import DATE, NEXT, at, planned, published, report, solved


def url(name, *arguments):
    return reverse(name, args=arguments)


def latest_run():
    return Run.objects.first()


def test_an_empty_installation_leads_step_by_step_to_a_first_plan(as_dispatcher):
    assert "Upload files" in as_dispatcher.get("/").text
    load_scenario(scenario=replace(demos.example(DATE), units=()), user=None)
    assert working_date() == DATE
    assert "Size the fleet" in as_dispatcher.get("/").text
    as_dispatcher.post(url("studies:size_fleet"), {"date": DATE})
    sizing = solved(latest_run())
    assert "Adopt as starting fleet" in as_dispatcher.get(sizing.get_absolute_url()).text
    assert "is a study" in as_dispatcher.post(url("plans:publish", sizing.pk), {"replaces": 0}, follow=True).text
    as_dispatcher.post(url("studies:adopt_fleet", sizing.pk))
    assert Unit.objects.count() == sizing.kpis["units"]
    run_page = as_dispatcher.post(url("days:plan_day", DATE), {"days": 1}).url
    assert "Watch the run" in as_dispatcher.get("/").text
    stored = solved(latest_run())
    assert stored.uncovered_count == 0
    assert as_dispatcher.get(run_page).url == stored.get_absolute_url()
    assert "Review the draft" in as_dispatcher.get("/").text
    assert "is in force" in as_dispatcher.post(url("plans:publish", stored.pk), {"replaces": 0}, follow=True).text
    assert "Close the day" in as_dispatcher.get("/").text
    assert "starts from what ran" in as_dispatcher.post(url("days:close_day", DATE), {"version": 1}, follow=True).text
    assert working_date() == NEXT


@pytest.mark.parametrize(
    ("kind", "fields", "shown"),
    [
        ("cancel", {"train": "G7"}, "G7 removed"),
        ("delay", {"train": "C3", "minutes": 40}, "departure 12:00 → 12:40"),
        ("delay", {"train": "C3", "minutes": 40, "running": "on"}, "arrives 40 min late"),
        ("cut_short", {"train": "G7", "destination": "East"}, "km 400 → 300"),
        (
            "add_train",
            {"train": "X1", "origin": "Central", "destination": "East", "start": "23:30", "end": "1:00", "cars": 8},
            "East 01:00+1",
        ),
        ("formation", {"train": "G5", "cars": 16, "types": ["Swift"]}, "cars 8 → 16"),
        ("unit_failed", {"unit": "Local-1", "start": "22:00", "end": "06:00"}, "from 07-11 22:00 to 07-12 06:00"),
        ("closure", {"origin": "Central", "destination": "North", "start": "2019-07-11 19:00"}, "until further notice"),
        ("depot_tracks", {"depot": "Central Depot", "inspection_tracks": 0}, "inspection tracks 0"),
    ],
)
def test_a_report_leads_to_what_breaks_and_on_to_a_valid_replan(in_force, as_dispatcher, kind, fields, shown):
    page = as_dispatcher.post(f"{url('disruptions:disruption')}?date={DATE}&kind={kind}", fields, follow=True)
    assert page.redirect_chain == [(url("disruptions:replan", DATE), 302)]
    assert shown in page.text
    as_dispatcher.post(url("disruptions:replan", DATE), {"version": 1, "now": page.context["form"]["now"].value()})
    new = solved(latest_run())
    assert new.valid
    assert "against Plan" in as_dispatcher.get(new.get_absolute_url()).text
    assert str(Disruption.objects.get()) in as_dispatcher.get(url("days:orders", new.pk)).text


def test_the_form_is_prefilled_from_the_chart(in_force, as_dispatcher, dispatcher):
    def opened(query):
        context = as_dispatcher.get(f"{url('disruptions:disruption')}?date={DATE}&{query}").context
        return context["kind"], next(iter(context["form"])).value()

    assert opened("train=G3") == ("delay", "G3")
    assert opened("unit=Swift-2") == ("unit_failed", "Swift-2")
    report(dispatcher, "unit_failed", unit="Swift-2", start=at("10:00"))
    assert opened("unit=Swift-2") == ("unit_back", "Swift-2")


def test_a_mistake_is_shown_at_its_field_and_nothing_typed_is_lost(in_force, as_dispatcher):
    address = f"{url('disruptions:disruption')}?date={DATE}&kind=unit_failed"
    page = as_dispatcher.post(address, {"unit": "Swuft-1", "start": "10:00", "note": "<b>door</b>"})
    assert "did you mean" in page.context["form"].errors["unit"][0]
    assert "&lt;b&gt;door" in page.text
    assert list(as_dispatcher.post(address, {"unit": "Swift-1", "start": "soon"}).context["form"].errors) == ["start"]


def test_ticks_count_only_for_the_time_that_they_were_listed_for(in_force, as_dispatcher):
    asked = {"version": 1, "now": "07:30", "ran": [token("G2", DATE)]}
    as_dispatcher.post(url("disruptions:replan", DATE), asked | {"listed_for": 450})
    assert [train for train, _date in latest_run().ran] == ["G2"]
    as_dispatcher.post(url("disruptions:replan", DATE), asked | {"listed_for": 180})
    assert [train for train, _date in latest_run().ran] == ["D2", "G2"]
    assert as_dispatcher.get(url("disruptions:frozen_trains", DATE), {"now": "07:30"}).text.count(" checked") == 2


def test_a_draft_says_when_a_colleague_has_published_meanwhile(draft, as_dispatcher, colleague):
    published(planned(colleague, method="greedy"), colleague)
    page = as_dispatcher.post(url("plans:publish", draft.pk), {"replaces": 0}, follow=True).text
    assert "colleague published plan" in page
    assert "was not made from the plan in force" in page


def test_today_lists_what_needs_attention(in_force, dispatcher, as_viewer):
    for name in ("Swift-2", "Swift-3"):
        report(dispatcher, "unit_failed", unit=name, start=at("03:00"))
    assert "2 disruptions have been reported" in as_viewer.get("/").text
    stored = published(solved(replan(date=DATE, user=dispatcher)), dispatcher)
    page = as_viewer.get("/").text
    assert stored.uncovered_count
    assert all(f">{row.train}<" in page for row in stored.plan.uncovered)
    assert "Swift-3" in [row.unit.name for row in Overview(DATE).near_limit]  # 46 of 48 hours
    assert "Report a disruption" not in page


def test_exports_are_files_and_the_input_reads_back(draft, as_viewer):
    files = {kind: as_viewer.get(url("plans:export", draft.pk, kind)) for kind in EXPORTS}
    assert all(file["Content-Disposition"].startswith("attachment") for file in files.values())
    assert json.loads(files["json"].content)["cost"] == draft.cost
    assert formats.read_tables([("input.zip", files["scenario"].content)]).scenario().trips == draft.scenario.trips


@pytest.mark.parametrize(("name", "kind", "sheet"), [("mine.json", "json", "rosters"), ("mine.csv", "csv", "rosters")])
def test_a_manual_plan_is_validated_and_costed(draft, as_dispatcher, name, kind, sheet):
    content = as_dispatcher.get(url("plans:export", draft.pk, kind), {"sheet": sheet}).content
    as_dispatcher.post(url("plans:import_plan", DATE), {"file": SimpleUploadedFile(name, content)})
    manual = StoredPlan.objects.get(origin="import")
    assert (manual.valid, manual.cost, manual.lower_bound, manual.note) == (True, draft.cost, None, name)


def test_a_manual_plan_keeps_its_days_and_a_bad_file_is_refused(example, dispatcher, as_dispatcher):
    content = as_dispatcher.get(url("plans:export", planned(dispatcher, days=2, method="greedy").pk, "json")).content
    as_dispatcher.post(url("plans:import_plan", DATE), {"file": SimpleUploadedFile("two.json", content)})
    refused = as_dispatcher.post(url("plans:import_plan", DATE), {"file": SimpleUploadedFile("bad.json", b"{")})
    assert "bad.json" in refused.context["form"].non_field_errors()[0]
    assert StoredPlan.objects.get(origin="import").days == 2


def test_a_what_if_is_compared_without_touching_live_data(in_force, as_dispatcher):
    live = day_input(DATE).digest
    address = as_dispatcher.post(url("studies:studies"), {"name": "Fewer", "date": DATE, "days": 1}).url
    as_dispatcher.post(f"{address}?topic=units", {"name": "Swift", "value": -2})
    as_dispatcher.post(f"{address}?topic=rule.recompose_at_stations", {"value": "false"})
    assert "only 1" in as_dispatcher.post(f"{address}?topic=units", {"name": "Swift", "value": -2}).text
    whatif = WhatIf.objects.get()
    as_dispatcher.post(url("studies:remove_change", whatif.pk), {"place": 1})
    as_dispatcher.post(url("studies:plan_whatif", whatif.pk))
    before, after = map(solved, Run.objects.filter(whatif=whatif).order_by("pk"))
    assert (before.cost, len(after.scenario.units), after.scenario.rules) == (in_force.cost, 2, in_force.scenario.rules)
    rows = {row.key: row for row in as_dispatcher.get(address).context["comparison"].indicators}
    assert rows["uncovered"].difference == after.uncovered_count > 0
    assert day_input(DATE).digest == live
    as_dispatcher.post(url("studies:delete_whatif", whatif.pk))
    assert list(StoredPlan.objects.all()) == [in_force]


def test_every_topic_of_a_what_if_has_a_form(draft, as_dispatcher):
    address = as_dispatcher.post(url("studies:copy_plan", draft.pk)).url
    for topic in as_dispatcher.get(address).context["topics"]:
        assert 'name="value"' in as_dispatcher.get(address, {"topic": topic}).text


def test_fixed_duties_and_alternatives(draft, as_dispatcher):
    as_dispatcher.post(url("plans:fixed_duties", draft.pk), {"date": DATE, "days": 16, "time_limit": 5})
    Run.objects.update(lower_bound=0)  # as its progress reports leave it
    month = solved(latest_run())
    assert (month.valid, month.days, month.origin, month.gap) == (True, 16, "fixed_duties", None)
    assert as_dispatcher.get(month.get_absolute_url()).status_code == 200
    address = as_dispatcher.post(url("plans:alternatives", draft.pk)).url
    other = solved(latest_run())
    assert other.plan.rosters != draft.plan.rosters
    assert other.get_absolute_url() in as_dispatcher.get(address).text


def test_the_plot_puts_cost_above_bound_until_they_meet():
    steps = [(0.1, None, 0), (0.5, 9000, 900), (1.0, 1010, 990), (2.0, 1000, 1000)]
    plot = convergence.plot([RunPoint(seconds=at, objective=cost, lower_bound=bound) for at, cost, bound in steps], 0)
    heights = [y for _x, y in plot.dots]
    assert heights == sorted(heights)
    assert (heights[-1], "1,000") in plot.levels
    assert plot.bound.endswith(f"V{heights[-1]}H{convergence.RIGHT}")
    assert convergence.plot([], 1) is None


def queries(client, address):
    report_at.cache_clear()
    client.get(address)
    with CaptureQueriesContext(connection) as made:
        assert client.get(address).status_code == 200
    return [query["sql"] for query in made]


def test_query_counts_do_not_grow_and_lists_open_no_document(in_force, dispatcher, as_dispatcher):
    lists = [
        url("plans:plans"),
        url("runs:runs"),
        url("studies:studies"),
        "/api/v1/plans/",
        "/api/v1/runs/",
        "/api/v1/publications/",
    ]

    def counts(stored):
        report(dispatcher, "delay", train=next(iter(stored.plan.units_on))[0], minutes=stored.pk % 9 + 1)
        pages = [*lists, "/", url("disruptions:replan", DATE), stored.get_absolute_url(), stored.run.get_absolute_url()]
        return [len(queries(as_dispatcher, address)) for address in pages]

    small = counts(published(planned(dispatcher, method="greedy"), dispatcher))
    for day in range(2, 5):
        published(planned(dispatcher, DATE + dt.timedelta(2 * day), method="greedy"), dispatcher)
    load_scenario(scenario=demos.bureau(DATE), user=None)
    assert counts(published(planned(dispatcher, method="greedy"), dispatcher)) == small
    assert max(small) <= 25
    assert not [sql for address in lists for sql in queries(as_dispatcher, address) if "packed" in sql]


def test_without_a_fleet_a_sheet_of_duties_is_judged_on_the_repeating_horizon(as_dispatcher):
    load_scenario(scenario=replace(demos.example(DATE), units=()), user=None)
    duties = SimpleUploadedFile("duties.csv", b"Duty,Trains\n1,C1 C2 C3 C4\n2,C5 C6\n")
    as_dispatcher.post(url("plans:import_plan", DATE), {"file": duties})
    manual = StoredPlan.objects.get()
    assert (manual.repeating, manual.valid, manual.uncovered_count) == (True, True, 14 - 6)


def test_a_units_page_shows_its_reported_failure(as_viewer, dispatcher):
    load_scenario(scenario=demos.example(DATE), user=None)
    failure = report(dispatcher, "unit_failed", unit="Local-1", start=at("11:00"))
    pages = {unit.name: as_viewer.get(unit.get_absolute_url()).text for unit in Unit.objects.all()}
    assert [name for name, page in pages.items() if str(failure) in page] == ["Local-1"]


def test_a_national_timetable_looks_ahead_like_any_other(db):
    load_scenario(scenario=demos.example(DATE), user=None)
    Timetable.objects.update(train_count=5374)
    assert default_days(DATE) == 2
    Timetable.objects.all().delete()
    assert default_days(DATE) == 1
