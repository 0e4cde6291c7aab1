"""Made-up scenarios to try the planner on. Their trains run every day, so any date will do."""

from scheduler.demos.five_stations import example
from scheduler.demos.packages import with_packages
from scheduler.demos.whole_bureau import bureau
from scheduler.demos.yards import with_yards

__all__ = ["bureau", "example", "with_packages", "with_yards"]
