import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from emuweb.planning.models import Run
from tests.emuweb.steps import DATE, solved


@pytest.fixture
def client(example, dispatcher):
    client = APIClient()
    client.force_authenticate(dispatcher)
    return client


@pytest.fixture
def api(client):
    def call(method, path, expect=200, **data):
        response = getattr(client, method)(f"/api/v1/{path}/", data)
        assert response.status_code == expect, response.content
        return response.json() if response.content else None

    return call


def result(api, run):
    solved(Run.objects.get(pk=run["id"]))
    return api("get", f"plans/{api('get', 'runs/' + str(run['id']))['plan']}")


def test_a_whole_day(api):
    plan = result(api, api("post", "runs", 202, date=DATE, days=1, time_limit=5))
    assert (plan["valid"], plan["in_force"], plan["stale"], plan["faults"]) == (True, False, False, [])
    assert api("post", f"plans/{plan['id']}/publish", 201, reason="first")["version"] == 1
    failure = api("post", "disruptions", 201, date=DATE, kind="unit_failed", unit="Local-1", start=f"{DATE}T11:00")
    assert api("get", "today")["open_disruptions"] == [failure]

    freeze = api("get", f"days/{DATE}/replan")
    assert (freeze["now"], len(freeze["ran"])) == (f"{DATE}T11:00", 5)
    assert {fault["unit"] for fault in freeze["breaks"]} == {"Local-1"}
    new = result(api, api("post", f"days/{DATE}/replan", 202, now=freeze["now"], ran=freeze["ran"], version=1))
    orders = api("get", f"plans/{new['id']}/orders")
    assert (orders["against"], orders["cost_change"]) == (plan["id"], new["cost"] - plan["cost"])
    assert {"train": "C3", "date": str(DATE)} in [order["trip"] for order in orders["orders"]]
    assert "Local-1" in api("get", f"plans/{plan['id']}/compare", other=new["id"])["units"]

    assert api("post", f"plans/{new['id']}/publish", 409)["code"] == "conflict"
    api("post", f"plans/{new['id']}/publish", 201, replaces=1)
    assert [row["id"] for row in api("get", "plans", in_force=True)["results"]] == [new["id"]]
    assert api("post", f"days/{DATE}/close")["closed"]
    api("post", f"days/{DATE}/close", 409)


def test_editing_by_hand(api, draft):
    path = f"plans/{draft.pk}"
    edit = {"action": "move", "train": "C3", "unit": "Local-1"}
    assert "Swift-1" not in api("get", f"{path}/legal-units", **edit)["units"]
    assert api("get", f"{path}/why", train="C3", date=DATE)[0]["lines"]
    edited = api("post", f"{path}/edit", 201, **edit, to="Swift-1")
    assert edited["faults"]
    api("post", f"plans/{edited['id']}/publish", 409)
    assert result(api, api("post", f"plans/{edited['id']}/repair", 202))["valid"]
    assert api("post", f"plans/{edited['id']}/undo")["id"] == draft.pk
    assert api("post", f"{path}/discard")["discarded"]


def test_studies(api, draft):
    whatif = api("post", "what-ifs", 201, name="Slow turns", plan=draft.pk)
    path = f"what-ifs/{whatif['id']}"
    api("put", f"{path}/changes", changes=[{"kind": "rule", "name": "turnaround_min", "value": 60}])
    before, after = (result(api, run) for run in api("post", f"{path}/plan", 202))
    assert after["cost"] > before["cost"]
    assert api("get", path).items() >= {"before": before["id"], "after": after["id"]}.items()
    api("delete", path, 204)
    sizing = result(api, api("post", "runs", 202, date=DATE, horizon="repeating"))
    assert api("post", f"plans/{sizing['id']}/adopt-fleet")["units"] == sizing["kpis"]["units"]


def test_runs_stop_and_reports_end(api, draft):
    for path, data in (("alternatives", {}), ("fixed-duties", {"days": 31})):
        run = api("post", f"plans/{draft.pk}/{path}", 202, **data)
        assert api("post", f"runs/{run['id']}/stop")["status"] == "stopped"
    line = {"origin": "Central", "destination": "East"}
    closure = api("post", "disruptions", 201, date=DATE, kind="closure", start=f"{DATE}T11:00", **line)
    ended = api("post", f"disruptions/{closure['id']}/end", 201, date=DATE, end=f"{DATE}T12:00")
    assert api("post", f"disruptions/{ended['id']}/withdraw")["withdrawn"]
    assert api("get", "disruptions", withdrawn=False)["count"] == 0


def test_an_export_comes_back_as_a_manual_plan(client, draft):
    file = SimpleUploadedFile("plan.xlsx", client.get(f"/api/v1/plans/{draft.pk}/export/", {"kind": "xlsx"}).content)
    manual = client.post("/api/v1/plans/manual/", {"date": DATE, "file": file}, format="multipart").json()
    assert (manual["origin"], manual["cost"]) == ("import", draft.cost)


@pytest.mark.parametrize(
    ("path", "data", "field"),
    [
        ("runs", {"date": DATE, "days": 15}, "days"),
        ("runs", {"date": "9999-12-31"}, "date"),
        ("runs", {"date": DATE, "time_limit": "nan"}, "time_limit"),
        ("disruptions", {"date": DATE, "kind": "delay", "train": "G3"}, "minutes"),
        ("disruptions", {"date": DATE, "kind": "cancel", "train": "G33"}, "train"),
        (f"days/{DATE}/replan", {"now": "2020-01-01T10:00"}, "now"),
        ("what-ifs", {"name": "x"}, "date"),
    ],
)
def test_bad_input_names_its_field(api, in_force, path, data, field):
    assert [problem["field"] for problem in api("post", path, 400, **data)["problems"]] == [field]
