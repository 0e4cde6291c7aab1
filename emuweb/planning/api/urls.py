from django.urls import path
from rest_framework.routers import SimpleRouter

from emuweb.planning import converters  # noqa: F401
from emuweb.planning.api import days, disruptions, plans, runs, whatifs

router = SimpleRouter()
router.register("runs", runs.Runs, "run")
router.register("plans", plans.Plans, "plan")
router.register("publications", plans.Publications, "publication")
router.register("disruptions", disruptions.Disruptions, "disruption")
router.register("what-ifs", whatifs.WhatIfs, "whatif")

urlpatterns = [
    path("today/", days.Today.as_view(), name="today"),
    path("days/<day:date>/", days.OneDay.as_view(), name="day"),
    path("days/<day:date>/replan/", days.Replanning.as_view(), name="replan"),
    path("days/<day:date>/close/", days.CloseDay.as_view(), name="close-day"),
    *router.urls,
]
