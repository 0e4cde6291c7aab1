from django.urls import path

from emuweb.days.views import days, orders, paths
from emuweb.planning import converters  # noqa: F401

app_name = "days"
urlpatterns = [
    path("", days.today, name="today"),
    path("days/<day:date>/", days.day, name="day"),
    path("days/<day:date>/plan/", days.plan_day, name="plan_day"),
    path("days/<day:date>/inspections/", days.inspections, name="inspections"),
    path("days/<day:date>/close/", days.close_day, name="close_day"),
    path("days/<day:date>/orders/", orders.standing_orders, name="standing_orders"),
    path("days/<day:date>/orders/acknowledge/", orders.acknowledge_standing, name="acknowledge_standing"),
    path("plans/<int:pk>/orders/", orders.orders, name="orders"),
    path("plans/<int:pk>/orders/acknowledge/", orders.acknowledge, name="acknowledge"),
    path("plans/<int:pk>/path-requests/", paths.path_requests, name="path_requests"),
    path("plans/<int:pk>/path-requests/note/", paths.note, name="note_path"),
]
