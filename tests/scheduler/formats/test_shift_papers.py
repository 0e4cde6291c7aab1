"""The sheets of a shift with their tracks, run numbers, packages and couplings, and the shunting plan."""

import io
from dataclasses import replace

import docx

from scheduler import Activity, DepotNight, LinkLine, Plan, Roster, ShuntingStep, Track, formats, validate
from scheduler.model import Absence, Package, Task, Visit
from tests.builders import DATE, at, moment, plan, scenario, train, unit

TRAINS = [train("G805", "A", "B", "08:00", "09:00"), train("G807", "B", "A", "18:00", "19:00")]
DAY = scenario(TRAINS, [unit("E-1")], days=2)
TWO_DAYS = "Depot>A 07:35, G805, G807, A>Depot 19:15, inspect Depot 19:45, Depot>A 07:35+1, G805+1"
PLAN = plan(DAY, **{"E-1": TWO_DAYS})
TRACKS = (Track("Depot", "35", 16, 2, ("I",), ("main",)), Track("Depot", "JC4", 16, 2, (), ("I",), ("inspection",)))
LINES = (LinkLine("Depot", "2", ("main",), 10),)


def step(kind, track, time, position, **fields):
    return ShuntingStep(kind, "Depot", ("E-1",), track, time and at(time), position=position, **fields)


NIGHT = (
    step("arrive", "35", "19:25", "W", line="2"),
    step("shunt", "JC4", "19:40", "E", throat="I"),
    step("shunt", "35", "23:45", "E", throat="I"),
    step("depart", "35", "07:35+1", "", line="2"),
)
YARD = replace(DAY, tracks=TRACKS, link_lines=LINES)
SHUNTED = replace(PLAN, shunting=(step("stand", "35", None, "W"), step("depart", "35", "07:35", "", line="2"), *NIGHT))


def lines(day, found, sheet, shift="11日 17:00", **options):
    papers = formats.depot_papers(day, found, sheet, "zh-hans", **options)
    return ["|".join(row) for paper in papers if shift in paper.title for row in paper.rows]


def test_the_three_sheets_say_where_the_shunting_has_each_unit():
    assert lines(YARD, SHUNTED, "shunting_plan") == [
        "1|0G807次(E-1)19:25进35道西端停放。19:40转JC4道东端进行一级修。完毕后23:45转35道东端停放。备开12日(07:35)0G805次。"
    ]
    assert lines(YARD, SHUNTED, "night_plan") == [r"1|0G807|19:25|E-1|JC4东|一级修||\|19:45|23:45|35东|07:35|0G805"]
    assert lines(YARD, SHUNTED, "in_out", "11日") == [
        "-1钩|0G807|1||19:15|35G1|19:25|2|-1钩|0G805|1|35G1|07:35|2|07:45||A"
    ]
    table = formats.depot_papers(YARD, SHUNTED, "in_out")[0]
    assert {blank.cell.column for blank in table.blanks} == {"station_track"}


def test_without_tracks_the_shunting_plan_has_what_was_typed():
    cells = {"in G807": "35G1", "E-1 level 1 inspection": "JC4东"}
    typed = {formats.SheetCell("Depot", DATE, subject, "track"): text for subject, text in cells.items()}
    assert lines(DAY, PLAN, "shunting_plan", typed=typed) == [
        "1|0G807次(E-1)19:25进35道西端停放。转JC4道东端进行一级修。完毕后转____道停放。备开12日(07:35)0G805次。"
    ]


def test_a_night_on_its_own_has_a_shunting_plan_in_word():
    visit = Visit("Depot", "E-1", 8, "0G808", moment("19:25"), "=0G805", moment("07:35+1"))
    night = DepotNight(DATE, TRACKS, LINES, (visit,), (Task("E-1", "inspection", 200),))
    papers = formats.night_papers(night, Plan(DATE, (), shunting=NIGHT), "zh-hans")
    document = docx.Document(io.BytesIO(formats.to_word(papers)))
    assert [[cell.text for cell in row.cells] for row in document.tables[0].rows] == [
        ["序号", "作业内容"],
        [
            "1",
            "0G808次(E-1)19:25进35道西端停放。19:40转JC4道东端进行一级修。完毕后23:45转35道东端停放。备开12日(07:35)=0G805次。",
        ],
    ]


def test_an_orders_run_numbers_hold_on_the_following_days_and_in_files(tmp_path):
    order = formats.read_order("order.txt", "1、2019年07月11日，E-1：0G807-G805-G807-0G808。", DAY)
    formats.write_scenario(order.scenario, tmp_path)
    ordered = formats.read_scenario(tmp_path)
    assert lines(ordered, PLAN, "night_plan")[0].split("|")[1::11] == ["0G808", "0G807"]
    later = formats.read_order("order.txt", "1、2019年07月12日，E-1：0G801-G805-G807-0G808。", ordered).scenario
    assert [row.split("|")[9] for row in lines(later, PLAN, "in_out", "日")] == ["0G807", "0G801"]
    assert len(later.run_numbers) == 3


def test_a_number_that_is_made_up_does_not_pass_for_an_orders():
    order = formats.read_order("order.txt", "1、2019年07月11日，E-1：0G807-G805。", DAY)
    assert lines(order.scenario, PLAN, "night_plan")[0].split("|")[1] == "0G807A"


def test_a_day_sheet_has_each_crews_bundle_and_dates_tomorrows_times():
    packages = [
        Package("E", name, 120, crew=crew) for name, crew in (("J2", "Body"), ("Z1", "Body"), ("Axle", "Wheel"))
    ]
    times = {"J2": "08:00", "Axle": "09:00", "Z1": "10:00"}
    work = (Activity("work", "Depot", "Depot", at(time), at(time) + 120, package=name) for name, time in times.items())
    found = Plan(DATE, (Roster("E-1", (*work, *PLAN.activities["E-1"][-2:])),))
    assert lines(replace(DAY, packages=tuple(packages)), found, "night_plan", "11日 08:00") == [
        r"1|库停|\|E-1||J2+Z1|Body|\|08:00|12:00||07-12 07:35|0G805",
        r"|||||Axle|Wheel|\|09:00|11:00|||",
    ]


def test_parting_and_coupling_in_a_depot_are_tasks_and_are_counted():
    day = scenario([replace(own, cars=16) for own in TRAINS], [unit(f"E-{n}") for n in (1, 2, 3)], days=2)
    first, second = "Depot>A 07:35, G805, G807, A>Depot 19:15", "Depot>A 07:35+1, G805+1"
    found = plan(day, **{"E-1": f"{first}, {second}", "E-2": first, "E-3": second})
    assert [row.split("|")[5] for row in lines(day, found, "night_plan")] == [
        "与2解编",
        "与3重联",
        "与1解编",
        "与1重联",
    ]
    kpis = validate(day, found).kpis
    assert (kpis["depot_partings"], kpis["depot_couplings"], kpis["recompositions"]) == (1, 1, 0)
    together = plan(day, **dict.fromkeys(("E-1", "E-2"), f"{first}, {second}"))
    assert validate(day, together).kpis["depot_partings"] == validate(day, together).kpis["depot_couplings"] == 0


def test_the_shunting_gives_a_parting_and_a_coupling_their_track_and_times():
    day = replace(YARD, trains=tuple(replace(own, cars=16) for own in TRAINS), units=tuple(map(unit, "123")))
    first, second = "Depot>A 07:35, G805, G807, A>Depot 19:15", "Depot>A 07:35+1, G805+1"
    steps = (
        ShuntingStep("stand", "Depot", ("3",), "JC4", None, position="W"),
        ShuntingStep("arrive", "Depot", ("1", "2"), "35", at("19:25"), line="2"),
        ShuntingStep("shunt", "Depot", ("1",), "JC4", at("20:00"), position="E", throat="I"),
        ShuntingStep("shunt", "Depot", ("3", "1"), "36", at("23:00"), throat="I"),
        ShuntingStep("depart", "Depot", ("3", "1"), "36", at("07:35+1"), line="2"),
    )
    found = replace(plan(day, **{"1": f"{first}, {second}", "2": first, "3": second}), shunting=steps)
    assert [row.split("|")[4:10] for row in lines(day, found, "night_plan")[:2]] == [
        ["35", "与2解编", "", "\\", "19:25", "19:33"],
        ["JC4", "与3重联", "", "\\", "20:05", "20:17"],
    ]


def test_a_later_days_departure_does_not_change_the_nights_sheet():
    rests = TWO_DAYS.partition(", Depot>A 07:35+1")[0]
    longer = replace(DAY, days=3)
    sheets = [
        lines(longer, plan(longer, **{"E-1": rests + more}), "night_plan") for more in ("", ", Depot>A 07:35+2, G805+2")
    ]
    assert sheets[0] == sheets[1] != []


def test_units_are_all_named_in_one_style():
    shared = replace(DAY, units=(unit("E-1"), unit("E-2"), unit("F-2")))
    assert lines(shared, PLAN, "in_out", "11日")[0].split("|")[2] == "E-1"


def test_an_absent_unit_is_not_printed_as_stabled():
    day = replace(DAY, units=(*DAY.units, unit("E-2"), unit("E-3")), absences=(Absence("E-3", "works", DATE),))
    for sheet in ("night_plan", "shunting_plan"):
        printed = "".join(lines(day, PLAN, sheet))
        assert "E-2" in printed and "E-3" not in printed


def test_a_night_sheet_tells_this_mornings_time_from_tomorrows():
    standby = train("S", "Depot", "Depot", "07:00", "21:00", km=0, kind="standby")
    day = scenario([standby], [unit("E-1")], days=2)
    rows = lines(day, plan(day, **{"E-1": "S, S+1"}), "night_plan")
    assert [row.split("|")[8:10] for row in rows] == [["07-11 07:00", "21:00"], ["07:00", "07-12 21:00"]]


def test_units_that_the_yard_sends_out_apart_each_have_their_track_and_line():
    day = replace(YARD, units=(unit("E-1"), unit("E-2")))
    other = ShuntingStep("stand", "Depot", ("E-2",), "36", None), step("depart", "36", "07:35", "", line="3")
    steps = (*SHUNTED.shunting[:2], other[0], replace(other[1], units=("E-2",)))
    both = replace(plan(day, **dict.fromkeys(("E-1", "E-2"), "Depot>A 07:35")), shunting=steps)
    assert "|1/2|35G1/36G|07:35|2/3|" in lines(day, both, "in_out", "11日")[0]


def test_a_departure_that_a_sheet_does_not_name_does_not_renumber_it():
    day = scenario(TRAINS, [unit("E-1"), unit("E-2"), unit("E-3")], days=3)
    idle, later = (plan(day, **{"E-1": TWO_DAYS}, **more) for more in ({}, {"E-3": "Depot>A 07:35+2, G805+2"}))
    assert len(lines(day, idle, "night_plan")) == 3 and lines(day, later, "night_plan") == lines(
        day, idle, "night_plan"
    )


def test_an_earlier_days_arrival_does_not_renumber_a_sheet():
    day = scenario(TRAINS, [unit("E-1"), unit("E-2")], days=2)
    ran = plan(day, **{"E-2": "Depot>A 07:35, G805, G807, A>Depot 19:15"})
    assert lines(day, ran, "night_plan", "12日 17:00") == lines(day, plan(day), "night_plan", "12日 17:00") != []
