from django.urls import path

from emuweb.disruptions.views import recovery, replanning, reports, trains
from emuweb.planning import converters  # noqa: F401

app_name = "disruptions"
urlpatterns = [
    path("days/<day:date>/replan/", replanning.replan, name="replan"),
    path("days/<day:date>/replan/trains/", replanning.frozen_trains, name="frozen_trains"),
    path("days/<day:date>/recover/", recovery.recover, name="recover"),
    path("days/<day:date>/trains/", trains.select, name="select_trains"),
    path("days/<day:date>/delays/", trains.delays, name="delays"),
    path("days/<day:date>/times/", trains.times, name="times"),
    path("disruptions/new/", reports.report, name="disruption"),
    path("disruptions/<int:pk>/withdraw/", reports.withdraw, name="withdraw_disruption"),
    path("disruptions/<int:pk>/end/", reports.end, name="end_disruption"),
    path("runs/<int:pk>/options/", recovery.options, name="options"),
    path("options/<int:pk>/apply/", recovery.apply, name="apply_option"),
    path("plans/<int:pk>/remedies/", recovery.remedies, name="remedies"),
]
