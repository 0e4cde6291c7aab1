import re

import pytest
from django.utils.html import strip_tags

from emuweb.days.services import in_force
from emuweb.imports.services import load_scenario
from emuweb.plans.services.sheet_entries import type_in
from emuweb.whereabouts.search import search
from emuweb.whereabouts.situation import Situation
from emuweb.whereabouts.units import UnitWhereabouts
from scheduler.formats import SheetCell
from tests import builders
from tests.emuweb.small import SMALL, Desk
from tests.emuweb.steps import DATE, NEXT, unit_on
from tests.emuweb.yard.railway import YARD

NAMES = ["CRH380A-2651", "CRH380A-2652", "G806", "0G806", "G807", "G1812/09", "G2652"]


@pytest.mark.parametrize(
    ("typed", "names", "is_meant"),
    [
        *(
            (typed, ["CRH380A-2651"], True)
            for typed in ("2651", "crh380a 2651", "ＣＲＨ３８０Ａ－２６５１", "380a2651")
        ),
        *((typed, ["G806"], True) for typed in ("g 806", "G806次", "ｇ８０６", "806")),
        *((typed, ["0G806"], True) for typed in ("0G806", "og806")),
        *((typed, ["G1812/09"], True) for typed in ("G1812", "g1809", "G1812/09次")),
        ("2652", ["CRH380A-2652", "G2652"], True),
        ("0G807", ["G807"], False),
        ("crh380a", ["CRH380A-2651", "CRH380A-2652"], False),
        ("2651+380A-2652", ["CRH380A-2651", "CRH380A-2652"], False),
        *((typed, [], False) for typed in ("", "%", "\0", "/", "Beijing")),
    ],
)
def test_names_are_found_as_people_type_them(typed, names, is_meant):
    assert search(typed, NAMES) == (names, is_meant)


def found(client, typed):
    main = client.get("/find/", {"find": typed}, follow=True).text.partition("<main")[2]
    return re.sub(r"\s+", " ", strip_tags(main))


def test_a_unit_and_its_train_follow_the_clock_and_the_reports(desk, clock, as_viewer):
    unit = unit_on(in_force(DATE).plan, "G1")
    clock("04:00")
    assert "Now Standing at Depot Next Empty run 0G1 Depot" in found(as_viewer, unit.lower())
    assert "Leaves Depot at" in found(as_viewer, "0g1")
    clock("09:00")
    assert "Now G1 North 08:00 → South 10:00 Next G2 South 10:30" in found(as_viewer, unit)
    desk.report("delay", train="G1", minutes=50, running=True)
    clock("10:40")
    train = found(as_viewer, "g 1")
    assert "Under way, due in South at 10:50 50 min behind" in train and "yet to take in" in train
    assert "Now G1 North 08:00 → South 10:50 Next G2" in found(as_viewer, unit)
    desk.recover()
    desk.report("cancel", train="G4")
    assert "Now Cancelled" in found(as_viewer, "G4次")
    assert "No unit is called “G99”" in found(as_viewer, "G99")


def test_a_day_that_is_closed_early_still_says_where_its_units_are(desk, clock):
    unit = unit_on(in_force(DATE).plan, "G4")
    clock("18:00")
    desk.close()
    assert UnitWhereabouts(Situation(), unit).doing.number == "G4"
    clock("12:00", NEXT)
    where = UnitWhereabouts(Situation(), unit)
    assert (where.place, where.doing, where.next) == ("Depot", None, None)


def test_without_a_plan_a_unit_is_where_the_fleet_has_it(db, clock, as_viewer):
    assert "No unit is called" in found(as_viewer, "U1")
    load_scenario(scenario=SMALL, user=None)
    clock("07:00")
    assert "Standing at Depot" in found(as_viewer, "U1")
    assert "Leaves North at 08:00" in found(as_viewer, "G1") and "no units yet" in found(as_viewer, "G1")


def test_a_unit_has_its_track_now_and_that_of_its_inspection(db, clock, dispatcher):
    worn = builders.unit("U1", km=2500, track="1", position="E")
    Desk(dispatcher, days=2, units=(worn,), types=YARD.types, tracks=YARD.tracks, link_lines=YARD.link_lines)
    clock("03:00")
    where = UnitWhereabouts(Situation(), "U1")
    inspection = where.inspection
    assert where.track == "track 1, east end" and inspection.track.startswith("track J")
    clock("09:00")
    assert UnitWhereabouts(Situation(), "U1").track == ""
    clock(f"{inspection.start:%H:%M}", inspection.start.date())
    where = UnitWhereabouts(Situation(), "U1")
    assert (where.doing.what, where.track, where.next.number) == ("Level 1 inspection", inspection.track, "0G1")


def test_an_inspection_for_which_the_yard_has_no_track_is_given_none(db, clock, dispatcher):
    worn = builders.unit("U1", km=4500, track="1", position="E")
    Desk(dispatcher, units=(worn,), types=YARD.types, tracks=YARD.tracks[:3], link_lines=YARD.link_lines)
    clock("03:00")
    assert UnitWhereabouts(Situation(), "U1").inspection.track == ""


def test_without_a_yard_a_unit_has_the_tracks_that_were_typed_into_the_sheets(db, clock, dispatcher):
    Desk(dispatcher, days=2, units=(builders.unit("U1", km=2500),))
    for date, subject, text in (DATE, "out G1", "12"), (DATE, "in G4", "7"), (DATE, "U1 level 1 inspection", "J2西"):
        type_in(cell=SheetCell("Depot", date, subject, "track"), text=text, user=dispatcher)
    clock("04:00")
    where = UnitWhereabouts(Situation(), "U1")
    assert (where.track, where.next.track, where.inspection.track) == ("track 12", "track 12", "track J2, west end")
    for time, date in ("09:00", DATE), (f"{where.inspection.end:%H:%M}", where.inspection.end.date()):
        clock(time, date)
        assert UnitWhereabouts(Situation(), "U1").track == ""
