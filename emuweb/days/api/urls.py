from django.urls import path
from rest_framework.routers import SimpleRouter

from emuweb.days.api import days, paths, publications
from emuweb.planning import converters  # noqa: F401

router = SimpleRouter()
router.register("publications", publications.Publications, "publication")

urlpatterns = [
    path("today/", days.Today.as_view(), name="today"),
    path("days/<day:date>/", days.OneDay.as_view(), name="day"),
    path("days/<day:date>/orders/", days.StandingOrders.as_view(), name="day-orders"),
    path("days/<day:date>/close/", days.CloseDay.as_view(), name="close-day"),
    path("plans/<int:pk>/paths/", paths.Paths.as_view(), name="paths"),
    *router.urls,
]
