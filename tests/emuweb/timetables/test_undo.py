"""Undo takes back one change, and restores what held before."""

import contextlib
import random
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.days.services import close_day, is_stale
from emuweb.fleet.models import UnitType
from emuweb.tables.errors import Conflict
from emuweb.timetables import entries
from emuweb.timetables.models import Pin, Timetable
from emuweb.timetables.services import (
    copy_timetable,
    has_timetable,
    layers_on,
    live_scenario,
    timetable_in_force,
    undo_timetable,
)
from tests.builders import DATE
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.days.test_master_data_renames import replanned
from tests.emuweb.imports.test_orders import ORDER, STANDING, order, running
from tests.emuweb.imports.test_pages import TOMORROW
from tests.emuweb.steps import planned, published
from tests.emuweb.tables.railway import said, store
from tests.emuweb.timetables.test_layers import EXTRA, ORDERED, USUAL, change, confirm, put, rename

pytestmark = pytest.mark.django_db


@pytest.fixture
def first():
    store(STANDING)
    return timetable_in_force(DATE)


def undo(timetable):
    return undo_timetable(timetable=timetable, user=None)


def km(name):
    return live_scenario(date=DATE).trips[name, DATE].km


def test_the_page_shows_what_will_change_and_then_brings_back_the_standing_timetable(as_dispatcher, first):
    before = live_scenario(date=DATE, days=2)
    address = reverse("timetables:undo", args=[put([EXTRA]).pk])
    page = said(as_dispatcher.get(address))
    assert [words for words in ("Version 1 will be in force again", "5 added", "1 removed") if words not in page] == []
    assert list(running()) == ["G7"]
    assert as_dispatcher.post(address).url == first.get_absolute_url()
    assert live_scenario(date=DATE, days=2) == before
    assert "nothing to undo" in said(as_dispatcher.post(address, follow=True))
    assert timetable_in_force(DATE) == first


def test_the_api_undoes_an_order_and_leaves_the_dates_own_timetable(as_dispatcher, dispatcher, first):
    own = put(STANDING.trains[:3], own=True)
    address, api = f"timetables/{confirm(as_dispatcher, ORDER).pk}/undo/", Api(dispatcher)
    answer = api.post(address).json()
    assert (answer["in_force"], answer["holds"]["id"], list(running())) == (False, own.pk, ["G1", "G2", "G3"])
    assert (api.post(address).status_code, timetable_in_force(DATE)) == (409, own)


def test_undoing_what_holds_again_and_again_walks_back_through_every_layer(as_dispatcher, first):
    held = []
    for act in (
        lambda: put([*STANDING.trains, EXTRA]),
        lambda: confirm(as_dispatcher, ORDER),
        lambda: change(first, "G1", km=5),
        lambda: put(STANDING.trains[:3], own=True),
        lambda: confirm(as_dispatcher, order("CRH2A-2001：G3")),
        lambda: put([EXTRA]),
    ):
        held.append(live_scenario(date=DATE, days=2))
        act()
    for before in reversed(held):
        undo(timetable_in_force(DATE))
        assert live_scenario(date=DATE, days=2) == before
    assert (undo(first), has_timetable(DATE)) == (None, False)


def test_an_older_change_is_undone_under_a_newer_one_unless_they_share_a_train(first):
    older, newer = change(first, "G1", km=1), change(first, "G2", km=2)
    change(first, "G2", km=3)
    undo(older)
    assert (km("G1"), km("G2")) == (100, 3)
    for version, cause in ((older, "nothing to undo"), (newer, "changed G2 again"), (first, "build on this first")):
        with pytest.raises(Conflict, match=cause):
            undo(version)
    undo(timetable_in_force(DATE))
    assert (km("G1"), km("G2")) == (1, 3)


def test_an_order_is_undone_under_a_later_order_and_a_later_timetable(as_dispatcher, first):
    earlier = confirm(as_dispatcher, order("null-null：G3-G4：停运"))
    confirm(as_dispatcher, order("CRH2A-2001+2002：G1-G2"))
    put([*STANDING.trains, EXTRA])
    undo(earlier)
    assert running() == USUAL | {"G1": 16, "G2": 16, "G7": 8}


def test_a_standing_timetable_is_undone_under_a_later_order(as_dispatcher, first):
    upload = put([*STANDING.trains, EXTRA])
    confirm(as_dispatcher, ORDER)
    undo(upload)
    assert (running(), running(TOMORROW)) == (ORDERED, USUAL)
    assert undo(timetable_in_force(DATE)) == first


def test_undo_keeps_a_name_that_was_given_since(first):
    edit = change(first, "G1", km=1)
    rename(UnitType, "CRH2A", "Two")
    with pytest.raises(Conflict, match="only follows a new name"):
        undo(timetable_in_force(DATE))
    undo(edit)
    assert (km("G1"), set(timetable_in_force(DATE).trains.values_list("booked", flat=True))) == (100, {"Two"})


def test_pins_and_the_order_follow_a_train_back_to_its_old_number(as_dispatcher, first):
    Pin.objects.create(train="G1", unit=UnitType.objects.get().units.first())
    confirm(as_dispatcher, ORDER)
    undo(change(first, "G1", name="G11"))
    assert (running(), Pin.objects.get().train) == (ORDERED, "G1")


def test_a_published_plan_is_current_again_once_the_change_is_undone(in_force):
    for values in ({"km": 999}, {"name": "G22"}):
        made = change(timetable_in_force(DATE), "G2", **values)
        in_force.refresh_from_db()
        assert is_stale(in_force) == ("km" in values)
        undo(made)
        in_force = type(in_force).objects.get(pk=in_force.pk)
        assert not is_stale(in_force) and ("G2", DATE) in in_force.plan.units_on


def test_undo_cannot_remove_a_train_that_has_left(example, dispatcher):
    standing = timetable_in_force(DATE)
    without = entries.delete_entry(entry=standing.trains.get(name="G2"), user=None)
    back = entries.save_entry(timetable=without, entry=standing.trains.get(name="G2"), user=None)
    published(planned(dispatcher), dispatcher)
    published(replanned(dispatcher, "12:00"), dispatcher)
    answer = Api(dispatcher).post(f"timetables/{back.pk}/undo/")
    assert (answer.status_code, "remove G2, which has left" in answer.json()["message"]) == (409, True)
    assert timetable_in_force(DATE) == back


def test_undo_leaves_a_closed_day_as_it_was_closed(as_dispatcher, example, dispatcher):
    own = copy_timetable(timetable=timetable_in_force(DATE), date=DATE, daily=False, user=None)
    edit = change(own, "G2", km=201)
    stored = published(planned(dispatcher), dispatcher)
    close_day(date=DATE, user=dispatcher)
    tomorrow, address = live_scenario(date=TOMORROW), reverse("timetables:undo", args=[edit.pk])
    assert "This day is over" in said(as_dispatcher.get(address))
    as_dispatcher.post(address)
    stored = type(stored).objects.get(pk=stored.pk)
    assert (timetable_in_force(DATE), stored.scenario.trips["G2", DATE].km) == (own, 201)
    assert live_scenario(date=TOMORROW) == tomorrow and not is_stale(stored)


@pytest.mark.parametrize("seed", range(2))
def test_whatever_came_before_the_last_change_can_be_undone(as_dispatcher, first, seed):
    draw = random.Random(seed)

    def some():
        return [replace(row, km=draw.randint(1, 3)) for row in draw.sample([*STANDING.trains[:4], EXTRA], 3)]

    def edit():
        timetable = draw.choice([layer for layer in layers_on(DATE) if layer])
        if names := [row.name for row in timetable.trains.all() if row.runs_on(DATE)]:
            change(timetable, draw.choice(names), km=draw.randint(4, 999))

    def undo_any():
        with contextlib.suppress(Conflict):
            undo(draw.choice(Timetable.objects.exclude(pk=first.pk) or [change(first, "G1", km=7)]))

    def held():
        return set(live_scenario(date=DATE, days=2).trips.values())

    acts = [
        lambda: put(some()),
        lambda: put(some(), own=True),
        lambda: confirm(as_dispatcher, order(f"null-null：G{draw.randint(1, 4)}：停运", "CRH2A-2001+2002：G5")),
        edit,
    ]
    for _step in range(12):
        draw.choice([*acts, undo_any])()
        before, last = held(), Timetable.objects.latest("pk").pk
        draw.choice(acts)()
        for made in Timetable.objects.filter(pk__gt=last, follows=False):
            undo(made)
            assert held() == before
