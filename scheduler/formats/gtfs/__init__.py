"""One day of a GTFS feed as a scenario."""

from scheduler.formats.gtfs.convert import feed_scenario, named_runs
from scheduler.formats.gtfs.source import Feed, choose_feed

__all__ = ["Feed", "choose_feed", "feed_scenario", "named_runs"]
