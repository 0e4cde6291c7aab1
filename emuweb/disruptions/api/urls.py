from django.urls import path
from rest_framework.routers import SimpleRouter

from emuweb.disruptions.api import recovery, replanning, reports, trains
from emuweb.planning import converters  # noqa: F401

router = SimpleRouter()
router.register("disruptions", reports.Disruptions, "disruption")
router.register("options", recovery.Options, "option")

urlpatterns = [
    path("days/<day:date>/replan/", replanning.Replanning.as_view(), name="replan"),
    path("days/<day:date>/recover/", recovery.Recover.as_view(), name="recover"),
    path("days/<day:date>/trains/", trains.SelectedTrains.as_view(), name="select-trains"),
    path("days/<day:date>/delays/", trains.DelayList.as_view(), name="delays"),
    path("days/<day:date>/times/", trains.Times.as_view(), name="times"),
    path("plans/<int:pk>/remedies/", recovery.Remedies.as_view(), name="remedies"),
    *router.urls,
]
