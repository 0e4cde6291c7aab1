"""A night that is planned on its own, from an uploaded list."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from emuweb.days.services.overview import Overview
from emuweb.imports.services import load_scenario
from emuweb.network.models import Track
from emuweb.planning.models import Night, Run
from emuweb.runs.services import endings
from emuweb.runs.worker import solver_process
from emuweb.runs.worker.solver import job_of
from emuweb.runs.worker.supervision import claim, execute
from tests.emuweb.steps import DATE, at, report
from tests.emuweb.tables.railway import said
from tests.emuweb.yard.railway import YARD
from tests.emuweb.yard.test_master_data import change

VISITS = "车组号,辆数,入所车次,入所时间,出所车次,出所时间\nA,16,0G2,18:00,0G1,06:00\n<b>B,8,0G4,{},0G3,07:00\n"
TASKS = "formation,work,minutes\nA,一级修,150\n"


@pytest.fixture(autouse=True)
def yard(db):
    load_scenario(scenario=YARD, user=None)


def lists(arrival="19:00", tasks=TASKS):
    texts = {"出入所.csv": VISITS.format(arrival), "tasks.csv": tasks}
    return [SimpleUploadedFile(name, text.encode("gb18030")) for name, text in texts.items()]


def worked(night_id):
    run = claim(Night.objects.get(pk=night_id).run_id)
    endings.finish_night(run, solver_process.shunt(job_of(run), lambda: False))
    return Night.objects.get(pk=night_id)


def sent(client, address="/api/v1/nights/", **fields):
    answer = client.post(address, {"files": lists(), "date": DATE} | fields)
    assert answer.status_code == 202, answer.content
    return answer.json()["id"]


def sent_json(client, night, action, body):
    return client.post(f"/api/v1/nights/{night.pk}/{action}/", body, "application/json")


def test_the_worker_plans_an_uploaded_list_on_the_stored_tracks(as_dispatcher, as_viewer):
    address = as_dispatcher.post("/plans/nights/new/", {"files": lists(), "date": DATE}).url
    assert "data-active" in said(as_viewer.get(address))
    assert Overview(DATE).runs == []
    execute(Run.objects.get().pk)
    page = as_viewer.get(address)
    assert "2 moves" in said(page) and "<b>B" not in said(page)
    assert [stay["came"].get("train") for stay in page.context["data"]["stays"] if stay["enters"] == 18 * 60] == ["0G2"]
    steps = as_viewer.get(f"{address}shunting.json").json()["shunting"]
    assert [step["time"] for step in steps if step["kind"] == "depart"] == ["2019-07-12T06:00", "2019-07-12T07:00"]
    assert as_viewer.get(Run.objects.get().get_absolute_url()).url == address
    assert "0G2" in said(as_viewer.get(f"{address}paper/"))
    assert as_viewer.get(f"{address}paper/?file=docx").content.startswith(b"PK")
    assert address in said(as_viewer.get("/plans/nights/"))


def test_a_night_may_bring_the_tracks_of_a_depot_that_is_not_stored(as_dispatcher):
    yard = {
        "tracks.csv": "depot,track,cars,east,works\nOther,44 to 46,16,gate,inspection\n",
        "link_lines.csv": "depot,line,throats,minutes\nOther,1,gate,5\n",
    }
    files = lists() + [SimpleUploadedFile(name, text.encode()) for name, text in yard.items()]
    night = worked(sent(as_dispatcher, files=files))
    assert ({step.depot for step in night.plan.shunting}, night.plan.unplaced) == ({"Other"}, ())


def test_a_list_that_cannot_be_read_is_refused_with_its_place(as_dispatcher):
    page = said(as_dispatcher.post("/plans/nights/new/", {"files": lists(tasks=TASKS + "C,wash,20\n"), "date": DATE}))
    assert "tasks.csv" in page and "unknown formation" in page
    assert as_dispatcher.post("/api/v1/nights/", {}).status_code == 409
    assert not Run.objects.exists()


def test_a_night_sent_twice_is_planned_once_and_outlives_a_rename(as_dispatcher):
    night = sent(as_dispatcher)
    assert sent(as_dispatcher) == night
    change(Track.objects.get(name="J"), name="JC")
    assert "J" in {step.track for step in worked(night).plan.shunting}


def test_a_reported_closure_holds_and_the_task_is_named_as_undone(as_dispatcher, dispatcher):
    report(dispatcher, "track_closure", depot="Depot", tracks=("J",), start=at("12:00"))
    night = worked(sent(as_dispatcher))
    (row,) = as_dispatcher.get(f"/api/v1/nights/{night.pk}/shunting/").json()["unplaced"]
    assert (row["units"], row["work"], night.kpis["undone"]) == (["A"], "inspection", 1)
    assert "Not placed in the yard: 1" in said(as_dispatcher.get(night.get_absolute_url()))


def test_a_later_list_keeps_what_was_done(as_dispatcher):
    first = worked(sent(as_dispatcher))
    later = worked(
        sent(as_dispatcher, f"/api/v1/nights/{first.pk}/replan/", files=lists("19:50"), now="2019-07-11T18:45")
    )
    done = [[step for step in night.plan.shunting if step.time < 18 * 60 + 45] for night in (first, later)]
    assert done[0] and done[0] == done[1]
    assert (later.valid, later.parent, later.plan.now) == (True, first, 18 * 60 + 45)


def test_a_stay_is_moved_once_into_a_new_night(as_dispatcher):
    address = f"/api/v1/nights/{worked(sent(as_dispatcher)).pk}/"
    stay = {"unit": "A", "at": "2019-07-11T18:00"}
    move = stay | as_dispatcher.get(f"{address}legal-places/", stay).json()[0]
    first, again = (as_dispatcher.post(f"{address}move-stay/", move, "application/json").json() for _ in range(2))
    assert first == again and first["valid"]
    assert Night.objects.get(pk=first["id"]).plan.shunting[0].track == move["track"]


def test_a_later_list_without_tasks_keeps_the_earlier_ones(as_dispatcher):
    first = worked(sent(as_dispatcher))
    later = Night.objects.get(pk=sent(as_dispatcher, f"/api/v1/nights/{first.pk}/replan/", files=lists("19:50")[:1]))
    assert later.night.tasks == first.night.tasks != ()
    assert "the earlier ones are kept: 1" in later.notice_texts[-1]


def test_a_task_may_name_its_work_as_the_chinese_chart_does(as_dispatcher):
    change(Track.objects.get(name="3"), works=["hand_wash"])
    night = Night.objects.get(pk=sent(as_dispatcher, files=lists(tasks="车组号,作业,作业时长\nA,人工清洗,30\n")))
    assert [task.work for task in night.night.tasks] == ["hand_wash"]


def test_a_conflict_is_repaired_around_the_stay_that_was_moved(as_dispatcher):
    first = worked(sent(as_dispatcher))
    taken = first.plan.shunting[-2].track  # from which A leaves
    move = {"unit": "<b>B", "at": "2019-07-11T19:00", "track": taken}
    as_dispatcher.post(f"{first.get_absolute_url()}move/", move)
    edited = Night.objects.first()
    as_dispatcher.post(f"{edited.get_absolute_url()}repair/")
    repaired = worked(Night.objects.first().pk)
    assert (edited.valid, repaired.valid) == (False, True)
    assert [step.track for step in repaired.plan.shunting if step.by_hand] == [taken]
    assert repaired.get_absolute_url() in said(as_dispatcher.get(edited.get_absolute_url()))


def test_a_track_is_closed_and_reopened_at_the_clock_of_a_running_night(clock, as_dispatcher):
    first = worked(sent(as_dispatcher))
    track = {"depot": "Depot", "track": first.plan.shunting[-1].track}
    clock("18:10")
    as_dispatcher.post(f"{first.get_absolute_url()}close/", track)
    closed = worked(Night.objects.first().pk)
    assert closed.plan.shunting[0] == first.plan.shunting[0]
    assert track["track"] not in {step.track for step in closed.plan.shunting[1:]}
    clock("20:00")
    reopened = sent_json(as_dispatcher, closed, "reopen-track", track).json()["id"]
    assert [(row.start, row.end) for row in worked(reopened).night.track_closures] == [(at("18:10"), at("20:00"))]
    unknown = track | {"track": "9", "start": "2019-07-11T21:00"}
    assert "There is no track 9" in said(sent_json(as_dispatcher, closed, "close-track", unknown))
