"""Rule 4: the shortest route by km, then by minutes, and never through a depot."""

import pytest

from scheduler import Depot, Link, Section
from tests.builders import scenario


def two_ways(km, minutes):
    """From A to D by B in 200 km and 120 minutes, or by C in the figures given."""
    by_c = Section("A", "C", 110, 60), Section("C", "D", km - 110, minutes - 60)
    return scenario(sections=[Section("A", "B", 100, 60), Section("B", "D", 100, 60), *by_c]).routes


@pytest.mark.parametrize(("km", "minutes", "by"), [(199, 500, "C"), (201, 61, "B"), (200, 119, "C"), (200, 121, "B")])
def test_km_decide_and_then_minutes(km, minutes, by):
    assert two_ways(km, minutes).between("A", "D").places == ("A", by, "D")


def test_of_equal_routes_the_one_found_first_is_kept_and_a_depot_has_the_same_both_ways():
    routes = two_ways(200, 120)
    assert routes.between("Depot", "D").places == ("Depot", "A", "B", "D")
    assert routes.between("D", "Depot").places == ("D", "B", "A", "Depot")


def test_no_route_leads_through_a_depot():
    routes = scenario(depots=[Depot("Depot", (Link("A", 5, 10), Link("C", 5, 10)))]).routes
    assert (routes.between("A", "C").km, routes.between("Depot", "C").km) == (200, 5)


def test_the_shortest_of_parallel_lines_counts():
    routes = scenario(sections=[Section("A", "B", 100, 60), Section("B", "A", 120, 30)]).routes
    assert routes.between("A", "B")[2:4] == (100, 60)


def test_a_place_without_a_line_has_no_route():
    routes = scenario().routes
    assert (routes.leaving("Island"), routes.between("A", "Island"), routes.to_depots("Island")) == ({}, None, [])
