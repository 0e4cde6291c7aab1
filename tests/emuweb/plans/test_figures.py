"""What the pages say of a plan and of its search."""

import re
from dataclasses import replace

from django.urls import reverse

from emuweb.days import services as day_services
from emuweb.days.demo import publish_demo_day
from emuweb.days.services import day_input, replan
from emuweb.days.services.overview import Overview
from emuweb.imports.services import load_scenario
from emuweb.planning.figures import Figures
from emuweb.planning.models import RunPoint
from scheduler import Train, demos
from tests.emuweb.steps import DATE, at, planned, published, report, solved


def words(page):
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", page.text, flags=re.S).split())


def today(client):
    return client.get(reverse("days:day", args=[DATE]))


def load(trains=lambda train: train, more=(), **rules):
    example = demos.example(DATE)
    changed = replace(example, trains=(*map(trains, example.trains), *more), rules=replace(example.rules, **rules))
    load_scenario(scenario=changed, user=None)


def test_a_plan_that_looks_ahead_counts_todays_trains_for_today(example, dispatcher, as_viewer):
    report(dispatcher, "cancel", train="G7")
    published(planned(dispatcher, days=2, time_limit=3), dispatcher)
    page = words(today(as_viewer))
    assert "13 trains" in page
    assert "Trains covered on 07-11 13 / 13" in page
    assert "2 days together" in page


def test_an_uncovered_train_is_a_penalty_and_no_money(in_force, dispatcher, as_viewer):
    report(dispatcher, "delay", train="G5", minutes=40, running=True)
    short = solved(replan(date=DATE, user=dispatcher, now=at("16:00")))
    figures, penalty = Figures(short), short.scenario.costs.uncovered
    assert figures.money < penalty <= figures.penalties
    assert figures.money + figures.penalties == short.cost
    assert f"Operating cost {figures.money:,} cost units" in words(as_viewer.get(short.get_absolute_url()))


def test_stand_ins_tight_turns_and_paths_to_ask_for_are_listed(db, dispatcher, as_viewer):
    load(lambda train: replace(train, booked="Local") if train.name == "C1" else train, buffer_min=10)
    for unit in (unit for unit in day_input(DATE).scenario.units if unit.type == "Local"):
        report(dispatcher, "unit_failed", unit=unit.name, start=at("03:00"))
    stored = planned(dispatcher)
    page = words(as_viewer.get(stored.get_absolute_url()))
    assert "1 train has another type than booked Train Booked type Run by C1 08:00 Local Swift" in page
    assert "C1 → C2 09:35 North 5" in page
    told = as_viewer.get(f"/api/v1/plans/{stored.pk}/").json()
    assert told["substitutes"] == [{"train": "C1", "date": str(DATE)}]
    first = told["path_requests"][0]
    listed = words(as_viewer.get(reverse("days:path_requests", args=[stored.pk])))
    assert f"{first['start'][11:16]} {first['origin']} {first['end'][11:16]} {first['destination']}" in listed


def test_today_shows_the_spares_and_releases_the_standby(db, dispatcher, as_dispatcher):
    load(more=[Train("Hot", "Central Depot", "Central Depot", 6 * 60, 9 * 60, 0, 8, kind="standby")])
    published(planned(dispatcher), dispatcher)
    overview = Overview(DATE)
    assert {row.type: row.wanted for row in overview.spares} == {"Swift": 1, "Local": 1}
    page = today(as_dispatcher)
    assert all(f"{row.type} {len(row.fit)} 1" in words(page) for row in overview.spares)
    address = re.search(r'href="([^"]*release_standby[^"]*)"', page.text)[1].replace("&amp;", "&")
    assert as_dispatcher.get(address).context["form"].initial["train"] == "Hot"
    as_dispatcher.post(address, {"train": "Hot", "start": "07:00"})
    assert day_input(DATE).scenario.trips["Hot", DATE].end == 7 * 60


def test_a_runs_page_shows_its_rounds(draft, as_viewer):
    run = draft.run
    run.points.all().delete()
    for point in (
        {"objective": 900, "found_by": "greedy"},
        {"objective": 900, "round": 1, "master_bound": 700, "verdict": "infeasible"},
        {"objective": 750, "found_by": "a new part"},
        {"objective": 750, "round": 2, "master_bound": 740, "verdict": "better"},
    ):
        RunPoint.objects.create(run=run, seconds=1, lower_bound=700, **point)
    page = as_viewer.get(run.get_absolute_url())
    assert "2 1.0 740 A better plan 750 a new part 1 1.0 700 No units can run these paths 900 First in" in words(page)
    assert page.text.count('class="cross"') == 1


def test_the_demo_opens_on_a_published_day_with_its_chart(example, as_viewer):
    publication = publish_demo_day(DATE)
    assert (day_services.in_force(DATE), publication.plan.uncovered_count) == (publication, 0)
    assert 'class="chart gantt"' in today(as_viewer).text
    assert publication.plan.run.points.exclude(found_by="").exists()


def test_today_leads_to_the_depots_sheets(in_force, as_viewer):
    addresses = re.findall(r'href="([^"]*/papers/[^"]*)"', today(as_viewer).text)
    assert [as_viewer.get(address).status_code for address in addresses] == [200] * 4
