from django.urls import path

from emuweb.planning import converters  # noqa: F401
from emuweb.planning.views import days, disruptions, plans, replanning, runs, studies

app_name = "planning"
urlpatterns = [
    path("", days.today, name="today"),
    path("days/<day:date>/", days.day, name="day"),
    path("days/<day:date>/plan/", days.plan_day, name="plan_day"),
    path("days/<day:date>/manual-plan/", days.import_plan, name="import_plan"),
    path("days/<day:date>/replan/", replanning.replan, name="replan"),
    path("days/<day:date>/replan/trains/", replanning.frozen_trains, name="frozen_trains"),
    path("days/<day:date>/inspections/", days.inspections, name="inspections"),
    path("days/<day:date>/close/", days.close_day, name="close_day"),
    path("disruptions/new/", disruptions.report, name="disruption"),
    path("disruptions/<int:pk>/withdraw/", disruptions.withdraw, name="withdraw_disruption"),
    path("disruptions/<int:pk>/end/", disruptions.end, name="end_disruption"),
    path("runs/", runs.runs, name="runs"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/progress/", runs.progress, name="progress"),
    path("runs/<int:pk>/stop/", runs.stop, name="stop"),
    path("plans/", plans.plans, name="plans"),
    path("plans/<int:pk>/", plans.plan, name="plan"),
    path("plans/<int:pk>/orders/", plans.orders, name="orders"),
    path("plans/<int:pk>/publish/", plans.publish, name="publish"),
    path("plans/<int:pk>/discard/", plans.discard, name="discard"),
    path("plans/<int:pk>/alternatives/", plans.alternatives, name="alternatives"),
    path("plans/<int:pk>/search-longer/", plans.search_longer, name="search_longer"),
    path("plans/<int:pk>/fixed-duties/", plans.fixed_duties, name="fixed_duties"),
    path("plans/<int:pk>/export/<slug:kind>/", plans.export, name="export"),
    path("plans/<int:pk>/adopt-fleet/", studies.adopt_fleet, name="adopt_fleet"),
    path("plans/<int:pk>/what-if/", studies.copy_plan, name="copy_plan"),
    path("studies/", studies.index, name="studies"),
    path("studies/fleet-size/", studies.size_fleet, name="size_fleet"),
    path("studies/<int:pk>/", studies.whatif, name="whatif"),
    path("studies/<int:pk>/remove-change/", studies.remove_change, name="remove_change"),
    path("studies/<int:pk>/plan/", studies.plan_whatif, name="plan_whatif"),
    path("studies/<int:pk>/delete/", studies.delete_whatif, name="delete_whatif"),
]
