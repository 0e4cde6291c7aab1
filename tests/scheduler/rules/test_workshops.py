from scheduler import Level, PastInspection, Shift, UnitType
from scheduler.rules.wear import way_home
from scheduler.rules.workshops import Workshops, levels_at
from tests.builders import TYPE, at, depot, moment, scenario, unit

LONG = UnitType("L", 16)


def fill(day, kinds, until, level=1):
    """The starts of one inspection for each type in turn, each as early as may be from 03:00."""
    workshops, starts = Workshops(day), []
    for kind in kinds:
        if found := workshops.find("Depot", kind, level, at("03:00"), at(until), wanted=0):
            workshops.book(found, kind)
        starts.append(found and found.start)
    return starts


def test_two_short_units_share_a_track_and_a_long_one_waits():
    day = scenario(types=[TYPE, LONG], depots=[depot(inspection_tracks=1, track_cars=16)])
    assert fill(day, [TYPE, LONG, TYPE, TYPE], "11:00") == [at("03:00"), at("07:00"), at("03:00"), None]


def test_a_shift_limits_the_hours_the_tracks_and_the_number():
    day = scenario(shifts=[Shift("Depot", at("08:00"), at("22:00"), tracks=1, units=2)])
    assert fill(day, [TYPE] * 3, "12:00+1") == [at("08:00"), at("12:00"), at("08:00+1")]


def test_yesterdays_inspections_hold_a_track_and_count_in_their_shift():
    past = [PastInspection("U1", "Depot", moment("01:00"), moment("05:00"))]
    night = Shift("Depot", at("20:00"), at("14:00"), units=2)
    day = scenario(depots=[depot(inspection_tracks=1)], shifts=[night], past_inspections=past)
    assert fill(day, [TYPE] * 2, "14:00") == [at("05:00"), None]


def test_only_a_higher_level_that_fits_no_shift_lies_across_them():
    day = scenario(shifts=[Shift("Depot", at("08:00"), at("11:00"))], levels=[Level("E", 2, 600)])
    assert (fill(day, [TYPE], "23:00"), fill(day, [TYPE], "23:00", level=2)) == ([None], [at("03:00")])


def test_a_level_that_names_its_depots_overrides_the_home():
    depots = [depot(), depot("Works", "C")]
    day = scenario(depots=depots, levels=[Level("E", 2, 600), Level("E", 3, 900, depots=("Works",))])
    at_home = unit("U1", home=("Depot",))
    assert (levels_at(day, at_home, "Depot"), levels_at(day, at_home, "Works")) == ([1, 2], [3])


def test_the_way_home_leads_to_a_depot_that_may_inspect_or_else_to_the_nearest():
    day = scenario(depots=[depot(), depot("Yard", "C", inspects=())])
    assert way_home(day, "C", unit("U1")) == (205, 130)
    assert way_home(day, "C", unit("U1", home=("Yard",))) == (5, 10)
