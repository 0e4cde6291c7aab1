"""One day of a GTFS feed as a scenario."""

from scheduler.formats.gtfs.convert import feed_scenario, named_trains
from scheduler.formats.gtfs.source import Feed, FeedRoute, Source

__all__ = ["Feed", "FeedRoute", "Source", "feed_scenario", "named_trains"]
