"""The yard of a day: its page, a stay moved by hand, a closed track, and the day after."""

import pytest

from emuweb.days.services import day_input, in_force, is_stale, publish
from emuweb.days.services.overview import Overview
from emuweb.days.services.review import Review
from emuweb.fleet.models import Unit
from emuweb.network.models import LinkLine, Track
from emuweb.planning.models import Disruption, StoredPlan
from emuweb.tables.errors import Conflict
from emuweb.tables.services import delete_row
from emuweb.yard.services.plans import StayEdit, move_stay
from scheduler import DAY, dispatch, formats, to_datetime
from tests.emuweb.steps import DATE, NEXT, at, planned, published
from tests.emuweb.tables.railway import said
from tests.emuweb.yard.test_master_data import change


def stays(stored):
    return stored.report.yard.stays


def evening_stay(stored):
    """That of the unit which comes in after G4."""
    return next(stay for stay in stays(stored) if stay.came.kind == "arrive" and 19 * 60 < stay.start < DAY)


def free_track(stored):
    return min({"1", "2", "3"} - {stay.track for stay in stays(stored) if stay.start < DAY and stay.end > 19 * 60})


def test_the_page_and_the_api_show_the_stored_shunting(stored, as_viewer):
    page = as_viewer.get(f"/plans/{stored.pk}/yard/")
    drawn = {(unit, stay["track"]) for stay in page.context["data"]["stays"] for unit in stay["units"]}
    assert drawn == {(stay.unit, stay.track) for stay in stays(stored)} and ("U1", "1") in drawn
    assert "data-edit-form" not in said(page) and "data-close-track" not in said(page)
    shunting = as_viewer.get(f"/api/v1/plans/{stored.pk}/shunting/").json()
    assert (shunting["valid"], len(shunting["shunting"])) == (True, len(stored.plan.shunting))
    assert f"/plans/{stored.pk}/yard/" in said(as_viewer.get(f"/days/{DATE}/"))


def test_a_plan_without_a_yard_says_so(draft, as_viewer):
    assert "This plan has no shunting" in said(as_viewer.get(f"/plans/{draft.pk}/yard/"))
    assert as_viewer.get(f"/api/v1/plans/{draft.pk}/shunting/").status_code == 409


def test_a_moved_stay_is_one_draft_which_later_plans_keep(desk, stored, dispatcher, clock):
    clock("09:00")
    stay, track = evening_stay(stored), free_track(stored)
    edit = StayEdit(stay.unit, to_datetime(DATE, stay.start), track)
    draft = move_stay(plan=stored, edit=edit, user=dispatcher)
    assert move_stay(plan=stored, edit=edit, user=dispatcher) == draft
    assert (draft.valid, evening_stay(draft).track, draft.plan.rosters[0].activities[0].frozen) == (True, track, True)
    published(draft, dispatcher)
    desk.report("delay", train="G4", minutes=10)
    kept = desk.replan()
    assert (evening_stay(kept).track, evening_stay(kept).came.by_hand, kept.plan.dropped) == (track, True, ())
    desk.report("track_closure", depot="Depot", tracks=(track,), start=at("12:00"))
    assert f"track {track}" in " ".join(desk.replan().plan.dropped)


def test_a_draft_is_refused_once_the_unit_has_gone_to_its_former_track(desk, stored, dispatcher, clock):
    clock("19:00")
    stay = evening_stay(stored)
    edit = StayEdit(stay.unit, to_datetime(DATE, stay.start), free_track(stored))
    draft = move_stay(plan=stored, edit=edit, user=dispatcher)
    clock("20:30")
    with pytest.raises(Conflict, match=f"{stay.unit} has begun its move at .*, by track {stay.track}"):
        published(draft, dispatcher)


def test_a_conflict_is_drawn_and_keeps_the_draft_from_being_published(desk, stored, as_dispatcher, dispatcher):
    stay = evening_stay(stored)
    form = {"unit": stay.unit, "at": f"{to_datetime(DATE, stay.start):%Y-%m-%dT%H:%M}", "track": "J", "view": "?top=60"}
    page = as_dispatcher.post(f"/plans/{stored.pk}/yard/move/", form, follow=True)
    draft = StoredPlan.objects.first()
    assert page.redirect_chain[0][0] == f"/plans/{draft.pk}/yard/?top=60"
    assert ("J", stay.start) in {(fault["track"], fault["start"]) for fault in page.context["data"]["faults"]}
    with pytest.raises(Conflict, match="breaks rules"):
        publish(plan=draft, user=dispatcher, replaces=1)
    assert as_dispatcher.post(f"/plans/{draft.pk}/yard/undo/").url == f"/plans/{stored.pk}/yard/"


def test_a_track_is_closed_from_the_clock_across_days_until_it_is_reopened(desk, stored, as_dispatcher, clock):
    clock("13:00")
    track = evening_stay(stored).track
    as_dispatcher.post(f"/plans/{stored.pk}/yard/close/", {"depot": "Depot", "track": track})
    closure = Disruption.objects.get()
    assert (closure.record.start, Overview(DATE).open_disruptions) == (at("13:00"), [closure])
    data = as_dispatcher.get(f"/plans/{stored.pk}/yard/").context["data"]
    assert track in {fault["track"] for fault in data["faults"]}
    assert f"/disruptions/{closure.pk}/end/" in str(data["tracks"])
    after = desk.recover().plan
    assert not [stay for stay in stays(after) if stay.track == track and stay.start > 13 * 60]
    assert [row.track for row in day_input(NEXT).scenario.track_closures] == [track]
    clock("15:00")
    ended = desk.end(closure, "15:00")
    assert day_input(NEXT).scenario.track_closures == ()
    desk.withdraw(ended)
    assert day_input(DATE).scenario.track_closures == ()


def test_what_cannot_be_placed_is_named_on_the_plan_and_on_today(desk, as_dispatcher, clock):
    clock("16:00")
    body = {"date": DATE, "kind": "track_closure", "depot": "Depot", "tracks": ["1 to 3"], "start": "2019-07-11T18:00"}
    assert as_dispatcher.post("/api/v1/disruptions/", body, "application/json").json()["details"]["tracks"] == list(
        "123"
    )
    options = f"/runs/{desk.recover().plan.run_id}/options/"
    stored = in_force(DATE).plan
    assert stored.plan.unplaced
    for address in (options, stored.get_absolute_url(), f"/days/{DATE}/", f"/plans/{stored.pk}/yard/"):
        assert f"Not placed in the yard: {len(stored.plan.unplaced)}" in said(as_dispatcher.get(address))


def test_a_new_name_reaches_the_plan_in_force_and_the_reports(desk, clock):
    clock("09:00")
    closure = desk.report("track_closure", depot="Depot", tracks=("1",), start=at("22:00", NEXT))
    desk.replan()
    change(Track.objects.get(name="1"), name="1a")
    change(LinkLine.objects.get(), name="Up")
    change(Unit.objects.get(name="U1"), name="U9")
    stored = in_force(DATE).plan
    assert (stored.report.valid, is_stale(stored)) == (True, False)
    assert ("U9", "1a") in {(stay.unit, stay.track) for stay in stays(stored)}
    assert {step.line for step in stored.plan.shunting} == {"", "Up"}
    assert Disruption.objects.get(pk=closure.pk).record.tracks == ("1a",)


def test_what_has_been_used_stays_and_other_edits_are_taken_in(desk, clock):
    clock("09:00")
    desk.replan()
    with pytest.raises(Conflict, match="remove L"):
        delete_row(row=LinkLine.objects.get(), user=None)
    change(Track.objects.get(name="3"), cars=8, positions=1)
    change(LinkLine.objects.get(), headway_min=9)
    assert is_stale(in_force(DATE).plan)
    assert desk.replan().valid


def test_closing_the_day_stores_where_each_unit_stands(desk, stored, clock):
    day_break = stored.scenario.start + DAY
    standing = {stay.unit: (stay.track, stay.position) for stay in stays(stored) if stay.start <= day_break < stay.end}
    clock("03:05", NEXT)
    desk.close()
    assert {unit.name: (unit.track, unit.position) for unit in Unit.objects.all()} == standing
    carried = in_force(NEXT).plan
    assert (carried.valid, is_stale(carried), carried.plan.has_yard) == (True, False, True)
    assert formats.check_scenario(day_input(NEXT).scenario) == ()


@pytest.mark.parametrize("is_closed", [False, True])
def test_tomorrows_first_plan_orders_no_work_of_a_shift_whose_sheets_are_yet_to_go_out(
    desk, clock, as_viewer, is_closed
):
    clock("02:30", NEXT)
    if is_closed:
        desk.close()
    draft = planned(desk.user, NEXT, days=2)
    review = Review(draft)
    assert "shunting" in {order.kind for order in dispatch.orders(draft.scenario, review.old.plan, draft.plan)}
    assert review.suggested_reason == ""
    published(draft, desk.user)
    assert not in_force(NEXT).orders.filter(kind__in=("shunting", "inspection"))
    assert "shunting from 08:00 on need no orders" in said(as_viewer.get(f"/plans/{draft.pk}/orders/"))
    clock("12:00", NEXT)
    desk.report("track_closure", date=NEXT, depot="Depot", tracks=(evening_stay(draft).track,), start=at("12:00", NEXT))
    desk.replan(NEXT)
    assert in_force(NEXT).orders.filter(kind="shunting")


def test_a_replan_of_a_carried_plan_orders_the_shunting_of_its_whole_day(desk, clock):
    clock("03:05", NEXT)
    desk.close()
    track = evening_stay(in_force(NEXT).plan).track
    desk.report("track_closure", date=NEXT, depot="Depot", tracks=(track,), start=at("18:00", NEXT))
    desk.replan(NEXT)
    assert in_force(NEXT).orders.filter(kind="shunting", minute__gt=17 * 60)
