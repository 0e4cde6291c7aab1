"""The daily order, from the paste to the day's timetable and the manual plan."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.planning.models import Run, StoredPlan
from emuweb.timetables.models import RunNumber, Timetable
from emuweb.timetables.services import live_scenario
from scheduler import Outage, UnitType, formats, solve
from tests.builders import DATE, moment, scenario, train, unit
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.imports.test_pages import TOMORROW, files, load, upload
from tests.emuweb.tables.railway import said, store

pytestmark = pytest.mark.django_db

STANDING = scenario(
    [
        train("G1", "A", "B", "08:00", "09:00", booked="CRH2A"),
        train("G2", "B", "A", "10:00", "11:00", booked="CRH2A"),
        train("G3", "A", "B", "12:00", "13:00", booked="CRH2A"),
        train("G4", "B", "A", "14:00", "15:00", booked="CRH2A"),
        train("G5", "A", "A", "16:00", "17:00", booked="CRH2A", days=(6, 7)),
    ],
    [unit("CRH2A-2001", type="CRH2A"), unit("CRH2A-2002", type="CRH2A")],
    types=[UnitType("CRH2A", 8, 2)],
)


def order(*items, day="2019年07月11日"):
    return "客调命令 第7号 2019年07月10日发\n" + "\n".join(f"{n}、{day}，{item}。" for n, item in enumerate(items, 1))


ORDER = order("CRH2A-2001+2002：0G1-G1-G2-G5-0G5", "null-null：G3-G4：停运", "CRH5A-5001：D901-D902")


def paste(client, text):
    return client.post(reverse("imports:order"), {"paste": text}, follow=True)


def running(date=DATE):
    return {trip.train: trip.cars for trip in live_scenario(date=date).trips.values()}


def test_an_order_shows_its_changes_and_then_changes_its_own_day_alone(as_dispatcher):
    store(STANDING)
    page = paste(as_dispatcher, ORDER)
    assert [words for words in ("G3 is cancelled", "G1 has 16 cars", "D901-D902") if words not in said(page)] == []
    assert Timetable.objects.count() == 1
    page = load(as_dispatcher, page, manual_plan="on")
    assert page.request["PATH_INFO"] == reverse("days:day", args=[DATE])
    assert running() == {"G1": 16, "G2": 16, "G5": 16}
    assert running(TOMORROW) == {"G1": 8, "G2": 8, "G3": 8, "G4": 8}
    manual = StoredPlan.objects.get(origin="import")
    assert manual.valid and set(manual.plan.units_on.values()) == {frozenset(STANDING.unit_by_name)}


def test_a_later_order_adds_to_the_first_and_can_bring_a_train_back(as_dispatcher):
    store(STANDING)
    for text in (ORDER, ORDER, order("CRH2A-2001：G3")):
        load(as_dispatcher, paste(as_dispatcher, text))
    assert running() == {"G1": 16, "G2": 16, "G3": 8, "G5": 16}
    assert Timetable.objects.filter(daily=False).count() == 2


def test_an_item_for_another_day_changes_that_day(as_dispatcher):
    store(STANDING)
    load(as_dispatcher, paste(as_dispatcher, ORDER + "\n4、2019年07月12日，null-null：G1：停运。"))
    assert (list(running()), list(running(TOMORROW))) == (["G1", "G2", "G5"], ["G2", "G3", "G4"])


def test_an_order_among_other_files_is_applied_to_the_timetable_that_they_bring(as_dispatcher):
    load(as_dispatcher, upload(as_dispatcher, {"all.zip": formats.scenario_zip(STANDING), "order.txt": ORDER}))
    assert (list(running()), list(running(TOMORROW))) == (["G1", "G2", "G5"], ["G1", "G2", "G3", "G4"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("See you <b>tomorrow", "No duty of a daily order"),
        (order("CRH2A-2001：G1", day="2019年07月01日"), "no timetable"),
    ],
)
def test_what_is_no_order_for_a_stored_day_cannot_be_confirmed(as_dispatcher, text, cause):
    store(STANDING)
    page = said(paste(as_dispatcher, text))
    assert cause in page and 'name="load"' not in page and "<b>" not in page


def test_an_order_for_a_day_that_is_past_says_so(as_dispatcher):
    store(STANDING)
    store(replace(STANDING, date=DATE + dt.timedelta(3)))
    assert "Is it an old order?" in said(paste(as_dispatcher, ORDER))


def test_the_api_finds_an_order_by_itself(dispatcher):
    store(STANDING)
    api = Api(dispatcher)
    made = api.post("imports/", {"paste": ORDER, "manual_plan": True}, format="multipart").json()
    (read,) = made["preview"]["orders"]
    assert (read["date"], read["number"], [left["kind"] for left in read["left_alone"]]) == (
        str(DATE),
        "7",
        ["foreign"],
    )
    assert {change["train"] for change in read["changes"] if change["kind"] == "cancelled"} == {"G3", "G4"}
    done = api.post(f"imports/{made['id']}/confirm/", {"digest": made["preview"]["digest"]}).json()
    assert (done["manual_plan"], list(running())) == (StoredPlan.objects.get().pk, ["G1", "G2", "G5"])


@pytest.mark.parametrize("name", ["daily-order.txt", "daily-order.docx"])
def test_the_real_order_changes_nothing_and_gives_the_bureaus_duties(as_dispatcher, shared, name):
    store(formats.read_scenario(shared / "scenarios/zhengzhou-depot"))
    sent = {"files": files({name: (shared / "inputs" / name).read_bytes()})}
    page = as_dispatcher.post(reverse("imports:order"), sent, follow=True)
    assert page.context["preview"].orders[0].changes == ()
    load(as_dispatcher, page, manual_plan="on")
    manual = StoredPlan.objects.get()
    assert (Timetable.objects.count(), manual.uncovered_count, manual.kpis["units"]) == (1, 0, 78)


@pytest.mark.parametrize(
    "items",
    [
        ["CRH2A-2001：G1-G2(A～C间停运)"],
        ["CRH2A-2001：G1-G2", "null-null：G2：停运"],
        ["CRH2A-2001：G1-G2", "因暴雨，G3、G4次停运"],
    ],
)
def test_a_cancellation_that_was_not_applied_is_never_under_a_green_nothing(as_dispatcher, dispatcher, items):
    store(STANDING)
    page = said(paste(as_dispatcher, order(*items)))
    assert "may change which trains run" in page and "Nothing: the timetable" not in page
    made = Api(dispatcher).post("imports/", {"paste": order(*items)}, format="multipart").json()
    assert len(made["preview"]["orders"][0]["doubts"]) == 1
    assert "Nothing: the timetable" in said(paste(as_dispatcher, order("CRH2A-2001：G1-G2")))


@pytest.mark.parametrize(
    ("items", "told"),
    [(["CRH2A-2001：G1-G2", "城际列车歇一天"], "It also has notices"), (["CRH5A-1：G901-G902"], "the right order")],
)
def test_prose_or_a_foreign_order_gets_no_green_nothing(as_dispatcher, items, told):
    store(STANDING)
    page = said(paste(as_dispatcher, order(*items)))
    assert told in page and "Nothing: the timetable" not in page


def test_the_orders_numbers_for_empty_runs_are_stored(as_dispatcher):
    store(STANDING)
    load(as_dispatcher, paste(as_dispatcher, order("CRH2A-2001：0G7-G1-G2-0G8")))
    assert set(RunNumber.objects.values_list("train", "before", "after")) == {("G1", "0G7", ""), ("G2", "", "0G8")}


def test_the_orders_units_are_kept_and_get_the_inspection_that_they_need(as_dispatcher):
    fresh, worn = STANDING.units
    store(replace(STANDING, units=(fresh, replace(worn, km=STANDING.types[0].max_km - 50))))
    page = load(as_dispatcher, paste(as_dispatcher, order("CRH2A-2002：G3-G4")), keep_units="on")
    assert "planned with the order" in said(page)
    plan = solve(Run.objects.get().scenario)
    assert [plan.units_on[name, DATE] for name in ("G3", "G4")] == [{worn.name}] * 2
    assert next(act.kind for act in plan.activities[worn.name]) == "inspection"
    assert live_scenario(date=DATE).pins == ()


@pytest.mark.parametrize(("duty", "runs"), [("CRH2A-2001+2002：G1-G2", 1), ("CRH2A-2999：G1-G2", 0)])
def test_the_api_keeps_the_orders_units_once_or_says_why_not(dispatcher, duty, runs):
    store(STANDING)
    api = Api(dispatcher)
    made = api.post("imports/", {"paste": order(duty), "keep_units": True, "confirm": True}, format="multipart").json()
    assert api.post(f"imports/{made['id']}/confirm/", {}).json()["run"] == made["run"]
    assert [(run.pk, len(run.scenario.pins)) for run in Run.objects.all()] == [(made["run"], 4)] * runs
    assert ("no units of your fleet" in made["no_run"]) == (not runs)


def test_a_train_whose_unit_is_out_of_service_is_named_and_not_pinned(as_dispatcher):
    store(replace(STANDING, outages=(Outage("CRH2A-2002", moment("13:30")),)))
    page = load(as_dispatcher, paste(as_dispatcher, order("CRH2A-2002：G3-G4")), keep_units="on")
    assert "they are not pinned: G4." in said(page)
