from django.urls import path
from django.utils.translation import gettext_lazy as _

from emuweb.fleet import views
from emuweb.fleet.listings import LISTINGS
from emuweb.tables.views import first_tab, routes, tabs_of

TABS = tabs_of(LISTINGS)
TABS.insert(1, (_("readings"), "readings:enter"))

app_name = "fleet"
urlpatterns = [
    path("", first_tab, {"tabs": TABS}, "index"),
    path("date/", views.edit_fleet_date, name="date"),
    path("units/named/", views.find_unit, name="unit_named"),
    path("units/<int:pk>/", views.show_unit, name="unit"),
    path("units/<int:pk>/release/", views.release_unit, name="release"),
    *routes(LISTINGS, TABS),
]
