"""From a report to acknowledged orders, through the services and the API."""

import datetime as dt

import pytest
from django.urls import reverse
from django.utils import timezone

from emuweb.days import services as day_services
from emuweb.days.services import close_day, day_input, is_stale, publish, replan
from emuweb.days.services.freezing import Situation
from emuweb.days.services.overview import Overview
from emuweb.disruptions.services import apply_option, start_recovery
from emuweb.disruptions.services.recovery import options_of
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, Publication, Run, StoredPlan
from emuweb.planning.storing import listed_plans
from scheduler import InputError
from tests.emuweb.steps import DATE, NEXT, at, published, recovered, report, solved, unit_on

CHINESE = {"Accept-Language": "zh-hans"}


def post(client, path, status=201, **body):
    response = client.post(f"/api/v1/{path}/", body, content_type="application/json")
    assert response.status_code == status, response.text
    return response.json()


def get(client, path, **query):
    return client.get(f"/api/v1/{path}/", query).json()


def trip(train):
    return day_input(DATE).scenario.trips.get((train, DATE))


@pytest.fixture
def closed_line(in_force, dispatcher):
    """Trains must wait or be cancelled, so every option has records of its own."""
    return report(dispatcher, "closure", origin="Central", destination="North", start=at("11:30"), end=at("13:30"))


@pytest.fixture
def options(closed_line, dispatcher):
    return recovered(start_recovery(date=DATE, user=dispatcher, time_limit=5))


def test_options_change_nothing_until_one_is_applied(options, in_force, dispatcher):
    assert len(options) > 1
    assert all(option.plan.valid and option.records for option in options)
    assert (Disruption.objects.count(), day_services.in_force(DATE).plan) == (1, in_force)
    assert list(listed_plans()) == [in_force]
    assert Overview(DATE).next_step == "choose"
    with pytest.raises(Refused, match="recovery option"):
        publish(plan=options[0].plan, user=dispatcher, replaces=1)

    chosen = options[-1]
    publication = apply_option(option=chosen, user=dispatcher)
    assert day_services.in_force(DATE) == publication
    assert publication.plan.plan.rosters == chosen.plan.plan.rosters
    assert day_input(DATE).scenario.trips == chosen.plan.scenario.trips
    assert not is_stale(publication.plan)
    assert apply_option(option=chosen, user=dispatcher) == publication
    assert Disruption.objects.count() == 1 + len(chosen.records)
    with pytest.raises(Refused, match="Another plan has been published"):
        apply_option(option=options[0], user=dispatcher)


def test_an_option_lapses_with_the_next_report(options, dispatcher):
    report(dispatcher, "cancel", train="G7")
    with pytest.raises(Refused, match="has been reported or changed since"):
        apply_option(option=options[0], user=dispatcher)
    assert (Disruption.objects.count(), Overview(DATE).next_step) == (2, "replan")


def test_an_option_lapses_when_its_orders_come_too_late(options, dispatcher, monkeypatch):
    StoredPlan.objects.update(created_at=at("11:30"))
    monkeypatch.setattr(timezone, "now", lambda: at("18:00"))
    with pytest.raises(Refused, match="has passed"):
        apply_option(option=options_of(options[0].plan.run)[0], user=dispatcher)


def test_an_option_that_cannot_be_published_reports_nothing(options, dispatcher, monkeypatch):
    monkeypatch.setattr(Publication, "save", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        apply_option(option=options[0], user=dispatcher)
    assert Disruption.objects.count() == 1


def test_a_new_search_stops_the_one_before(closed_line, dispatcher):
    first = start_recovery(date=DATE, user=dispatcher)
    report(dispatcher, "cancel", train="G7")
    second = start_recovery(date=DATE, user=dispatcher)
    first.refresh_from_db()
    assert (first.status, second.status, second.queue) == ("stopped", "queued", "urgent")


def test_the_whole_way_in_the_api(closed_line, as_dispatcher, as_viewer):
    touched = get(as_viewer, f"disruptions/{closed_line.pk}/trains")
    assert touched
    assert {row["known_from"] for row in touched} <= {"stops", "route"}
    run = post(as_dispatcher, f"days/{DATE}/recover", 202, time_limit=5)
    recovered(Run.objects.get(pk=run["id"]))
    best = get(as_viewer, "options", run=run["id"])["results"][0]
    assert best["figures"]["minutes_late"] + best["figures"]["cancelled"] + best["figures"]["cut_short"] > 0
    post(as_viewer, f"options/{best['id']}/apply", 403)
    post(as_dispatcher, f"options/{10**30}/apply", 404)
    publication = post(as_dispatcher, f"options/{best['id']}/apply")
    assert publication["version"] == 2
    assert "is closed" in publication["reason"]
    path = f"publications/{publication['id']}"
    assert "区间封锁" in as_viewer.get(f"/api/v1/{path}/", headers=CHINESE).json()["reason"]

    orders = get(as_viewer, f"{path}/orders")
    assert [order["number"] for order in orders] == list(range(1, len(orders) + 1))
    assert all(any(row["trip"]["train"] in order["text"] for order in orders) for row in touched)
    assert orders[0]["text"] in get(as_viewer, f"plans/{publication['plan']}/orders")["text"]
    post(as_dispatcher, f"{path}/acknowledge", 409, numbers=[1, 999])
    post(as_dispatcher, f"{path}/acknowledge", 200, numbers=[1], recipient="North yard")
    first, second, *_ = post(as_dispatcher, f"{path}/acknowledge", 200, numbers=[1], recipient="another")
    assert (first["acknowledged_by"], first["recipient"]) == ("dispatcher", "North yard")
    assert (bool(first["acknowledged_at"]), second["acknowledged_at"]) == (True, None)


def test_order_numbers_run_on_through_the_day(in_force, dispatcher):
    for train, clock in (("C3", "11:00"), ("C5", "15:00")):
        report(dispatcher, "unit_failed", unit=unit_on(day_services.in_force(DATE).plan, train), start=at(clock))
        published(solved(replan(date=DATE, user=dispatcher)), dispatcher)
    second, third = ([order.number for order in row.orders.all()] for row in Publication.objects.order_by("number")[1:])
    assert second
    assert third
    assert second + third == list(range(1, len(second + third) + 1))


def test_a_reason_left_as_offered_is_read_in_each_language(in_force, dispatcher, as_dispatcher):
    report(dispatcher, "cancel", train="G7")
    new = solved(replan(date=DATE, user=dispatcher))
    offered = as_dispatcher.get(new.get_absolute_url()).context["review"].suggested_reason
    as_dispatcher.post(reverse("plans:publish", args=[new.pk]), {"replaces": 1, "reason": offered})
    page = as_dispatcher.get(reverse("days:day", args=[DATE]), headers=CHINESE).text
    assert offered.zh in page
    assert "is cancelled" not in page


def test_the_freeze_never_moves_back(in_force, dispatcher):
    report(dispatcher, "unit_failed", unit="Local-1", start=at("14:00"))
    report(dispatcher, "delay", train="C3", minutes=5, running=True)
    assert Situation.on(DATE).default_now() == 14 * 60
    published(solved(replan(date=DATE, user=dispatcher)), dispatcher)
    with pytest.raises(InputError, match="frozen at 14:00"):
        replan(date=DATE, user=dispatcher, now=at("13:59"))


def test_a_day_to_come_is_frozen_only_once_a_train_is_on_its_way(in_force, dispatcher, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: at("12:00", DATE - dt.timedelta(3)))
    report(dispatcher, "cancel", train="C3")
    assert Situation.on(DATE).default_now() == in_force.scenario.start
    report(dispatcher, "train_failed", train="G7", unit=unit_on(in_force, "G7"), location="East", rescue="stays")
    assert Situation.on(DATE).default_now() >= trip("G7").end


def test_actual_times_feed_the_freeze(in_force, as_dispatcher, dispatcher):
    path = f"days/{DATE}/times"
    post(as_dispatcher, path, 200, times=[{"train": "c3", "departure": f"{DATE}T12:00"}])
    overview = Overview(DATE)
    assert (overview.stale, overview.open_disruptions) == (False, [])
    freeze = get(as_dispatcher, f"days/{DATE}/replan")
    assert freeze["now"].startswith(f"{DATE}T12:01")
    assert {"train": "C3", "date": str(DATE)} in freeze["ran"]

    post(as_dispatcher, path, 200, times=[{"train": "C3", "arrival": f"{DATE}T13:45"}])
    for _again in range(2):
        known = post(as_dispatcher, path, 200, times=[{"train": "C3", "departure": f"{DATE}T12:07"}])["times"]
    assert [(row["departure"][11:16], row["arrival"][11:16]) for row in known] == [("12:07", "13:45")]
    assert (trip("C3").start, trip("C3").end) == (12 * 60 + 7, 13 * 60 + 45)
    assert Disruption.objects.filter(withdrawn=False).count() == 2
    post(
        as_dispatcher,
        path,
        400,
        times=[{"train": "C3", "departure": f"{DATE}T12:09"}, {"train": "Z9", "arrival": f"{DATE}T09:00"}],
    )
    assert trip("C3").start == 12 * 60 + 7


def test_a_time_that_is_still_to_come_is_no_actual_time(in_force, as_dispatcher, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: at("11:00"))
    refusal = post(as_dispatcher, f"days/{DATE}/times", 400, times=[{"train": "C3", "departure": f"{DATE}T12:00"}])
    assert "still to come" in str(refusal)


def test_trains_on_time_do_not_hold_up_the_closing(in_force, as_dispatcher, dispatcher):
    page = as_dispatcher.post(reverse("disruptions:times", args=[DATE]), {"departure:C3": "12:00"}, follow=True)
    assert "1 time has been saved" in page.text
    assert close_day(date=DATE, user=dispatcher).plan == in_force


def test_many_trains_are_reported_whole_or_not_at_all(in_force, as_dispatcher):
    path, began = f"days/{DATE}/trains", trip("C3").start
    post(as_dispatcher, path, 400, action="cancel", trains=["C3", "Z9"])
    assert not Disruption.objects.exists()
    for _double_click in range(2):
        rows = post(as_dispatcher, path, action="hold", trains=["c3", "C4"], minutes=10)
    assert [row["details"]["train"] for row in rows] == ["C3", "C4"]
    assert trip("C3").start == began + 10


def test_a_closures_trains_come_ticked_and_wait_until_it_opens(closed_line, as_dispatcher):
    address = f"{reverse('disruptions:select_trains', args=[DATE])}?disruption={closed_line.pk}"
    ticked = [choice.trip.train for choice in as_dispatcher.get(address).context["choices"] if choice.ticked]
    assert ticked
    assert as_dispatcher.post(address, {"trains": ticked, "action": "hold"}).status_code == 302
    assert as_dispatcher.get(address).context["choices"] == []


def test_a_pasted_list_counts_from_the_timetable(in_force, as_dispatcher):
    address, began = reverse("disruptions:delays", args=[DATE]), trip("C3").start
    page = as_dispatcher.post(address, {"text": "C3 20 min late\n<b>Z9 5"})
    assert "&lt;b&gt;Z9 5" in page.text
    assert (len(page.context["form"].errors), Disruption.objects.count()) == (1, 0)
    for text in ("c3 20 min late", "C3 晚点30分", "C3 晚点30分"):
        as_dispatcher.post(address, {"text": text})
        Disruption.objects.update(reported_at=timezone.now() - dt.timedelta(minutes=1))
    assert trip("C3").start == began + 30


def test_a_failure_on_the_way_finds_its_unit_and_outlasts_the_day(in_force, as_dispatcher, dispatcher):
    failure = {"kind": "train_failed", "train": "g7", "location": "east", "rescue": "stays"}
    row = post(as_dispatcher, "disruptions", date=str(DATE), **failure)
    unit = unit_on(in_force, "G7")
    assert (row["details"]["unit"], trip("G7").destination) == (unit, "East")
    best = recovered(start_recovery(date=DATE, user=dispatcher, time_limit=5))[0]
    apply_option(option=best, user=dispatcher)
    close_day(date=DATE, user=dispatcher)
    tomorrow = day_input(NEXT)
    assert (list(tomorrow.scenario.outage_spans), tomorrow.lapsed) == ([unit], ())


def test_a_remedy_is_reported_and_planned_with_one_click(in_force, dispatcher, as_dispatcher):
    report(dispatcher, "delay", train="G5", minutes=40, running=True)
    short = solved(replan(date=DATE, user=dispatcher, now=at("16:00")))
    lost, address = short.plan.uncovered[0], reverse("disruptions:remedies", args=[short.pk])
    remedies = as_dispatcher.get(address, {"train": lost.train}).context["remedies"]
    assert all(remedy.records is None for remedy, _records in remedies if "one more" in remedy.text)
    records = next(records for _remedy, records in remedies if records)
    assert as_dispatcher.post(address, {"records": "[7]"}, follow=True).context["messages"]
    as_dispatcher.post(address, {"records": records})
    assert (lost.train, DATE) in solved(Run.objects.first()).plan.units_on
