from django.urls import path
from django.utils.translation import gettext_lazy as _

from emuweb.fleet import views
from emuweb.fleet.listings import FLEET_LISTINGS
from emuweb.fleet.packages import PACKAGE_LISTINGS
from emuweb.tables.views import first_tab, routes, tabs_of

TABS = tabs_of(FLEET_LISTINGS)
TABS.insert(1, (_("readings"), "readings:enter"))
TABS.insert(2, tabs_of(PACKAGE_LISTINGS)[0])  # it leads to the other tables of the packages
PACKAGE_TABS = [TABS[0], *tabs_of(PACKAGE_LISTINGS)]

app_name = "fleet"
urlpatterns = [
    path("", first_tab, {"tabs": TABS}, "index"),
    path("date/", views.edit_fleet_date, name="date"),
    path("units/named/", views.find_unit, name="unit_named"),
    path("units/<int:pk>/", views.show_unit, name="unit"),
    path("units/<int:pk>/release/", views.release_unit, name="release"),
    *routes(FLEET_LISTINGS, TABS),
    *routes(PACKAGE_LISTINGS, PACKAGE_TABS),
]
