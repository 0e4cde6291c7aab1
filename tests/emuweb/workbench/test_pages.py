from dataclasses import replace

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext

from emuweb.planning.storing import store_plan
from scheduler import formats
from tests.builders import plan, scenario
from tests.emuweb.workbench.day import PLAN, SCENARIO, store_bureau, store_greedy, url

PAGES = ["chart", "edit", "diagram", "depots", "wear", "compare", "print", "sheets"]


def queries(client, address):
    client.get(address)  # documents are cached by content, so only the second visit is the same in every test order
    with CaptureQueriesContext(connection) as captured:
        assert client.get(address).status_code == 200
    return len(captured)


def test_query_counts_do_not_grow_with_the_plan(stored, as_dispatcher):
    large = store_bureau(days=2)
    small = {name: queries(as_dispatcher, url(name, stored)) for name in PAGES}
    assert {name: queries(as_dispatcher, url(name, large)) for name in PAGES} == small
    assert max(count for name, count in small.items() if name != "chart") <= 7


def test_the_plans_to_compare_with_take_no_query_each(stored, as_viewer):
    store_plan(scenario=SCENARIO, plan=PLAN)
    few = queries(as_viewer, url("compare", stored))
    for _ in range(5):
        store_plan(scenario=SCENARIO, plan=PLAN)
    assert queries(as_viewer, url("compare", stored)) == few


@pytest.mark.parametrize(
    "make",
    [
        lambda: store_greedy(scenario(units=0)),
        lambda: store_greedy(replace(SCENARIO, horizon="repeating", units=())),
        lambda: store_greedy(replace(SCENARIO, sections=(), days=3)),
        lambda: store_plan(scenario=SCENARIO, plan=plan(SCENARIO, Ghost="G1", U1="G5, G1, inspect B 02:00")),
    ],
    ids=["nothing to plan", "repeating", "no sections", "nonsense"],
)
def test_every_page_opens_for_an_odd_plan(stored, as_dispatcher, make):
    odd = make()
    addresses = [url(name, odd) for name in PAGES] + [url("compare", stored, f"?with={odd.pk}&show=chart")]
    addresses += [f"/workbench/{odd.pk}/papers/{sheet}/" for sheet in formats.DEPOT_PAPERS]
    assert {address: as_dispatcher.get(address).status_code for address in addresses} == dict.fromkeys(addresses, 200)


def test_nonsense_in_the_address_is_passed_over(stored, as_dispatcher):
    query = "?page=x&level=9&first=A&via=%00&last=&type=?&day=99&unit=U77&depot=x"
    assert {as_dispatcher.get(url(name, stored, query)).status_code for name in PAGES} == {200}
    assert as_dispatcher.get(url("compare", stored, "?with=x")).status_code == 404


def test_a_viewer_is_offered_nothing_to_change(stored, as_viewer):
    page = as_viewer.get(url("chart", stored)).text
    assert url("why", stored) in page
    assert url("edit", stored) not in page
    assert as_viewer.get(url("edit", stored)).status_code == 403


def test_compare_gives_the_difference_in_cost_and_the_rosters_that_differ(stored, as_viewer):
    short = replace(PLAN, rosters=tuple(roster for roster in PLAN.rosters if roster.unit != "U3"))
    response = as_viewer.get(url("compare", store_plan(scenario=SCENARIO, plan=short), f"?with={stored.pk}"))
    assert [roster.unit for roster in response.context["page"]] == ["U3"]
    assert f"−{205 + 5 + 10_000 + 1440:,}" in response.text  # the money that U3 cost
    assert f"+{1_000_000 - 100_000:,}" in response.text  # G3 is uncovered, but U3 ends where it should


def test_a_sheet_has_the_partner_and_the_night_and_says_that_it_is_a_draft(stored, as_viewer):
    assert "U2" in as_viewer.get(url("sheets", stored, "?unit=U1")).text
    page = as_viewer.get(url("sheets", stored, "?unit=U3")).text
    assert "Night away · C" in page
    assert "Draft, not in force" in page


def test_the_page_for_a_server_error_needs_no_request():
    assert "Something went wrong" in render_to_string("500.html")
