from django.urls import path
from rest_framework.routers import SimpleRouter

from emuweb.planning import converters  # noqa: F401
from emuweb.planning.api import days, disruptions, plans, publications, recovery, runs, trains, whatifs

router = SimpleRouter()
router.register("runs", runs.Runs, "run")
router.register("plans", plans.Plans, "plan")
router.register("publications", publications.Publications, "publication")
router.register("disruptions", disruptions.Disruptions, "disruption")
router.register("options", recovery.Options, "option")
router.register("what-ifs", whatifs.WhatIfs, "whatif")

urlpatterns = [
    path("today/", days.Today.as_view(), name="today"),
    path("days/<day:date>/", days.OneDay.as_view(), name="day"),
    path("days/<day:date>/replan/", days.Replanning.as_view(), name="replan"),
    path("days/<day:date>/recover/", recovery.Recover.as_view(), name="recover"),
    path("days/<day:date>/trains/", trains.SelectedTrains.as_view(), name="select-trains"),
    path("days/<day:date>/delays/", trains.DelayList.as_view(), name="delays"),
    path("days/<day:date>/times/", trains.Times.as_view(), name="times"),
    path("plans/<int:pk>/remedies/", recovery.Remedies.as_view(), name="remedies"),
    path("days/<day:date>/close/", days.CloseDay.as_view(), name="close-day"),
    *router.urls,
]
