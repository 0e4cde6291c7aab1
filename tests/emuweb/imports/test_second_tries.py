"""What a new user does next: a short list of changes, a mended file, a download that comes back."""

import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.days.services import is_stale
from emuweb.imports.guesses import guessed_tables
from emuweb.planning.models import StoredPlan
from emuweb.timetables.services import live_scenario, stored_scenario
from scheduler import demos, formats
from tests.builders import DATE
from tests.emuweb.imports.test_first_hour import adopt_a_fleet
from tests.emuweb.imports.test_pages import HEADER, TRAINS, choose, files, load, trains, upload
from tests.emuweb.steps import planned, published, unit_on
from tests.emuweb.tables.railway import RAILWAY, WORKING_DEPOT, contents, said, store


def test_a_list_of_units_and_km_changes_nothing_else(as_dispatcher):
    store(WORKING_DEPOT)
    before = stored_scenario(date=DATE)
    page = upload(as_dispatcher, paste="unit\tkm\n" + "".join(f"{unit.name}\t77\n" for unit in before.units))
    assert "only update the rows that they name" in said(page) and "read as 0" not in said(page)
    load(as_dispatcher, page)
    after = replace(before, units=tuple(replace(unit, km=77) for unit in before.units))
    assert contents(stored_scenario(date=DATE)) == contents(after)


def test_a_list_of_km_may_give_short_numbers_and_is_told_its_own_faults(as_dispatcher):
    store(demos.example(DATE))
    name = stored_scenario(date=DATE).units[0].name
    page = upload(as_dispatcher, paste=f"车组号,里程\n{name},abc\nnone,5")
    assert [(each.row, each.column) for each in page.context["preview"].problems] == [(2, "里程"), (3, "车组号")]
    load(as_dispatcher, upload(as_dispatcher, paste=f"车组号,里程\n{name.removeprefix('CRH')},55"))
    assert stored_scenario(date=DATE).unit_by_name[name].km == 55


def test_an_update_of_trains_keeps_their_types_and_calendars(as_dispatcher):
    store(WORKING_DEPOT)
    before = stored_scenario(date=DATE)
    text = "train,cars\n" + "".join(dict.fromkeys(f"{train.name},{train.cars}\n" for train in before.trains))
    page = choose(as_dispatcher, upload(as_dispatcher, {"t.csv": text}), mode="rows")
    assert (page.context["preview"].problems, any(page.context["preview"].differences)) == ((), False)


def test_the_preview_gives_the_reason_for_which_load_would_be_refused(as_dispatcher, dispatcher):
    store(demos.example(DATE))
    plan = published(planned(dispatcher, method="greedy"), dispatcher)
    unit, entries = plan.scenario.unit_by_name[unit_on(plan, "G2")], AuditEntry.objects.count()
    page = upload(as_dispatcher, {"units.csv": formats.table_file("units", set(plan.scenario.units) - {unit})})
    assert "has begun, and this would remove" in said(page) and "ready to load" not in said(page)
    assert "ready to load" in said(upload(as_dispatcher, paste=f"unit,km\n{unit.name},1"))
    assert (is_stale(plan), AuditEntry.objects.count()) == (False, entries)


@pytest.mark.parametrize(
    ("first", "second", "left"),
    [
        ({"t.csv": TRAINS.replace("09:10", "9:75")}, TRAINS, ["t (2).csv"]),
        ({"t.csv": TRAINS.replace("train", "nr.").replace("departure", "x")}, TRAINS, ["t (2).csv"]),
        ({"t.csv": TRAINS.replace("09:10", "09:20")}, TRAINS, ["t (2).csv"]),
        ({"t.pdf": "%PDF-1.7"}, TRAINS, ["t (2).csv"]),
        ({"down.csv": HEADER + "G5,A,B,08:00,9:75,100,8"}, TRAINS, ["down.csv", "t (2).csv"]),
    ],
)
def test_a_mended_file_under_another_name_takes_the_place_of_the_first(as_dispatcher, first, second, left):
    store()
    address = reverse("imports:files", args=[upload(as_dispatcher, first).context["upload"].pk])
    page = as_dispatcher.post(address, {"files": files({"t (2).csv": second})}, follow=True)
    assert [file.name for file in page.context["files"]] == left
    if len(left) == 1:
        assert "has taken its place" in said(page)
        load(as_dispatcher, page)
        assert trains() == ["G1", "G7"]


@pytest.mark.parametrize("kind", ["xlsx", "zip"])
def test_a_download_that_comes_back_keeps_its_guesses(as_dispatcher, kind):
    load(as_dispatcher, upload(as_dispatcher, {"t.csv": TRAINS}, "?date=2019-07-11"))
    adopt_a_fleet()
    before, live = guessed_tables(), live_scenario(date=DATE)
    sent = as_dispatcher.get(reverse("imports:table", args=["scenario", kind]))
    load(as_dispatcher, upload(as_dispatcher, {f"s.{kind}": sent.content}))
    assert sorted(guessed_tables()) == sorted(before) == ["depots", "sections", "stations", "types", "units"]
    edited = replace(live, types=(replace(live.types[0], max_km=5000),))
    load(as_dispatcher, upload(as_dispatcher, {"s.zip": formats.scenario_zip(edited)}))
    assert set(before) - set(guessed_tables()) == {"types"}


def manual_plan(client, name, content):
    client.post(reverse("plans:import_plan", args=[DATE]), {"file": SimpleUploadedFile(name, content)})
    return StoredPlan.objects.get(origin="import")


def test_our_own_workbook_of_two_days_is_a_manual_plan(as_dispatcher, dispatcher):
    store(demos.example(DATE))
    ours = planned(dispatcher, days=2, method="greedy")
    manual = manual_plan(as_dispatcher, "two.xlsx", formats.plan_workbook(ours.scenario, ours.plan))
    assert (manual.days, manual.valid, manual.cost) == (2, True, ours.cost)


@pytest.mark.parametrize("railway", [demos.example(DATE), RAILWAY], ids=["example", "with a yard"])
def test_a_manual_plan_with_units_that_the_fleet_lacks_has_all_its_papers(as_dispatcher, dispatcher, railway):
    store(railway)
    data = json.loads(
        as_dispatcher.get(reverse("plans:export", args=[planned(dispatcher, method="greedy").pk, "json"])).content
    )
    for roster in data["rosters"]:
        roster["unit"] += "?"
    data["rosters"].append({"unit": "Idle", "activities": []})
    manual = manual_plan(as_dispatcher, "strangers.json", json.dumps(data).encode())
    addresses = [reverse("workbench:papers", args=[manual.pk, sheet]) for sheet in formats.DEPOT_PAPERS]
    addresses += [reverse("plans:export", args=[manual.pk, "xlsx"]), reverse("plans:plan", args=[manual.pk])]
    assert (manual.valid, {as_dispatcher.get(address).status_code for address in addresses}) == (False, {200})
