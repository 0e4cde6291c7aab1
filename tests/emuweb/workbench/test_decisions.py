"""What is placed by hand is kept or spoken of, and every edit is made at the day's clock."""

import pytest

from emuweb.accounts.models import AuditEntry
from emuweb.days.services import in_force, replan
from emuweb.days.services.drafts import PlanAtClock
from emuweb.planning.errors import Refused
from emuweb.planning.models import StoredPlan
from emuweb.plans.services import search_longer, start_alternatives, start_fixed_duties
from emuweb.tables.services import writing
from emuweb.timetables import models as timetables
from emuweb.workbench import services
from emuweb.workbench.services import Edit
from scheduler import InputError, Pin, clock_text
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, solved, unit_on


def edited(plan, user, *edits):
    for edit in edits:
        plan = services.edit_plan(plan=plan, edit=edit, user=user)
    return plan


def placed(stored):
    rosters = stored.plan.activities.items()
    return [(unit, clock_text(act.start)) for unit, acts in rosters for act in acts if act.by_hand]


def inspected_at(stored, time):
    rosters = stored.plan.activities.items()
    return [unit for unit, acts in rosters for act in acts if act.is_inspection and clock_text(act.start) == time]


def inspect(unit, time, date=DATE):
    return Edit("add_inspection", unit, start=at(time, date))


def crew(plan):
    """The unit that works, and the one that stands idle."""
    busy = unit_on(plan, "G3")
    return busy, ({"U1", "U2"} - {busy}).pop()


@pytest.fixture
def plan(desk):
    return in_force(DATE).plan


def test_a_placed_inspection_stays_with_its_unit_when_trains_move(plan, dispatcher):
    busy, idle = crew(plan)
    away = edited(plan, dispatcher, inspect(busy, "21:07"), Edit("rest", busy, "G3", to=idle))
    back = edited(away, dispatcher, Edit("rest", idle, "G3", to=busy))
    for draft in (away, back, solved(services.repair(plan=away, user=dispatcher))):
        assert (inspected_at(draft, "21:07"), placed(draft), draft.plan.dropped) == ([busy], [(busy, "21:07")], ())


def test_an_edit_that_leaves_no_time_for_it_says_so_until_the_draft_is_published(plan, dispatcher):
    busy, idle = crew(plan)
    draft = edited(plan, dispatcher, inspect(idle, "16:00"), Edit("rest", busy, "G3", to=idle), Edit("pin", idle, "G3"))
    word = f"The inspection of {idle} that was placed by hand at 16:00 could not be kept."
    assert (placed(draft), draft.notices[0]) == ([], word)
    assert edited(published(draft, dispatcher), dispatcher, Edit("unpin", idle, "G3")).plan.dropped == ()


def test_taking_it_out_by_hand_needs_no_word(plan, dispatcher):
    _, idle = crew(plan)
    draft = edited(plan, dispatcher, inspect(idle, "16:00"), Edit("remove_inspection", idle, start=at("16:00")))
    assert (placed(draft), draft.plan.dropped) == ([], ())


@pytest.mark.parametrize("time", ["02:00", "09:00"])
def test_it_outlives_replans_ways_out_and_planning_afresh(plan, desk, clock, dispatcher, time):
    busy, idle = crew(plan)
    published(edited(plan, dispatcher, inspect(busy, "21:07"), inspect(idle, "09:30")), dispatcher)
    clock(time)
    desk.report("delay", train="G3", minutes=45)
    drafts = [option.plan for option in desk.ways_out()] + [planned(dispatcher), desk.replan()]
    for draft in drafts:
        assert (set(placed(draft)), draft.plan.dropped) == ({(busy, "21:07"), (idle, "09:30")}, ())
        assert draft.valid


def test_a_unit_that_comes_in_late_is_inspected_later(plan, desk, clock, dispatcher):
    busy, _ = crew(plan)
    published(edited(plan, dispatcher, inspect(busy, "20:30")), dispatcher)
    clock("18:00")
    desk.report("delay", train="G4", minutes=90, running=True)
    desk.recover()
    now = in_force(DATE).plan
    ((unit, time),) = placed(now)
    assert (unit, time > "21:00") == (busy, True)
    assert now.plan.dropped == (f"The inspection of {busy} that was placed by hand at 20:30 has moved to {time}.",)


def test_a_way_out_that_needs_the_unit_says_what_it_gives_up(plan, desk, clock, dispatcher, as_dispatcher):
    busy, idle = crew(plan)
    published(edited(plan, dispatcher, inspect(idle, "13:30"), Edit("pin", busy, "G3")), dispatcher)
    clock("13:00")
    desk.report("unit_failed", unit=busy, start=at("13:00"))
    best = desk.ways_out()[0].plan
    assert unit_on(best, "G3") == idle
    assert best.plan.dropped == (
        f"{busy} is no longer held to G3: the unit is out of service.",
        f"The inspection of {idle} that was placed by hand at 13:30 could not be kept.",
    )
    assert best.plan.dropped[0] in as_dispatcher.get(best.run.get_absolute_url(), follow=True).text


def test_planning_afresh_keeps_pins_and_finds_the_unit_other_work(plan, dispatcher):
    busy, idle = crew(plan)
    swapped = edited(plan, dispatcher, Edit("swap", busy, to=idle))
    published(edited(swapped, dispatcher, inspect(busy, "09:00")), dispatcher)
    afresh = planned(dispatcher)
    assert (placed(afresh), unit_on(afresh, "G1"), afresh.plan.uncovered) == ([(busy, "09:00")], idle, ())
    published(edited(swapped, dispatcher, Edit("pin", idle, "G4")), dispatcher)
    assert planned(dispatcher).scenario.pinned == {("G4", DATE): {idle}}


def test_a_pin_that_was_deleted_from_the_table_does_not_come_back(db, clock, dispatcher):
    desk = Desk(dispatcher, pins=(Pin("G1", "U1", DATE),))
    plan = in_force(DATE).plan
    published(edited(plan, dispatcher, Edit("pin", unit_on(plan, "G4"), "G4")), dispatcher)
    with writing():
        timetables.Pin.objects.all().delete()
    assert list(planned(dispatcher).scenario.pinned) == list(desk.replan().scenario.pinned) == [("G4", DATE)]


def test_a_draft_that_is_older_than_the_placing_says_what_it_would_drop(plan, dispatcher, as_dispatcher):
    older = planned(dispatcher, seed=1)
    published(edited(plan, dispatcher, inspect(crew(plan)[1], "16:00")), dispatcher)
    assert "placed by hand at 16:00 could not be kept" in as_dispatcher.get(older.get_absolute_url()).text


def test_fixed_duties_keep_it_too(plan, dispatcher):
    _, idle = crew(plan)
    held = published(edited(plan, dispatcher, inspect(idle, "22:13")), dispatcher)
    assert placed(solved(start_fixed_duties(plan=plan, date=DATE, days=1, user=dispatcher))) == placed(held)


def test_it_outlives_the_roll_over(db, clock, dispatcher):
    desk = Desk(dispatcher, days=2)
    published(edited(in_force(DATE).plan, dispatcher, inspect("U1", "22:13", NEXT)), dispatcher)
    assert placed(planned(dispatcher, NEXT)) == [("U1", "22:13")]
    clock("02:00", NEXT)
    desk.close()
    clock("09:00", NEXT)
    assert placed(in_force(NEXT).plan) == placed(solved(replan(date=NEXT, user=dispatcher))) == [("U1", "22:13")]


def test_a_draft_is_edited_at_the_clock(plan, clock, dispatcher):
    busy, idle = crew(plan)
    clock("07:00")
    draft = edited(plan, dispatcher, Edit("pin", busy, "G4"))
    clock("15:10")
    assert PlanAtClock.of(draft).plan.now == 15 * 60 + 10
    assert services.legal_units(plan=draft, edit=Edit("move", busy, "G3")) == []
    assert min(slot.first for slot in services.inspection_slots(plan=draft, unit=idle)) >= 15 * 60 + 10
    for late in (Edit("move", busy, "G3", to=idle), inspect(idle, "12:00")):
        with pytest.raises(InputError, match="passed"):
            edited(draft, dispatcher, late)
    assert published(edited(draft, dispatcher, inspect(idle, "16:00")), dispatcher).valid


def test_a_move_that_the_clock_has_overtaken_does_not_become_the_past(plan, clock, dispatcher):
    busy, idle = crew(plan)
    clock("13:00")
    draft = edited(plan, dispatcher, Edit("rest", busy, "G3", to=idle))
    clock("15:10")
    word = f"{idle} is no longer held to G3: the train's time has passed."
    for later in (
        edited(draft, dispatcher, inspect(idle, "23:30")),
        solved(services.repair(plan=draft, user=dispatcher)),
    ):
        assert (unit_on(later, "G3"), word in later.notices) == (busy, True)
    published(later, dispatcher)


def test_a_train_that_is_reported_late_can_still_be_moved(plan, desk, clock, dispatcher):
    busy, idle = crew(plan)
    clock("14:00")
    desk.report("delay", train="G3", minutes=60)
    desk.report("delay", train="G4", minutes=60)
    clock("15:10")
    draft = edited(plan, dispatcher, Edit("rest", busy, "G3", to=idle))
    assert unit_on(published(draft, dispatcher), "G3") == idle


def test_further_searches_start_at_the_clock(plan, clock, dispatcher):
    rough = planned(dispatcher, method="greedy")
    StoredPlan.objects.filter(pk=rough.pk).update(lower_bound=None)
    rough.refresh_from_db()
    clock("11:00")
    longer, others = search_longer(plan=rough, user=dispatcher), start_alternatives(plan=plan, user=dispatcher)
    assert longer.now == others.now == 11 * 60
    solved(others)
    others.refresh_from_db()
    assert (others.status, others.remarks) == ("done", [])
    published(solved(longer), dispatcher)
    with pytest.raises(Refused, match="has begun"):
        start_fixed_duties(plan=plan, date=DATE, days=1, user=dispatcher)


def test_an_edit_or_an_undo_that_is_sent_again_is_done_once(plan, clock, dispatcher):
    busy, idle = crew(plan)
    clock("07:00")
    swap = Edit("swap", busy, "G3", to=idle)
    draft = edited(plan, dispatcher, swap)
    clock("09:00")
    assert edited(plan, dispatcher, swap) == draft
    for _ in range(2):
        assert services.undo(plan=StoredPlan.objects.get(pk=draft.pk), user=dispatcher) == plan
    assert AuditEntry.objects.filter(action="discarded").count() == 1
    assert edited(plan, dispatcher, swap) != draft
