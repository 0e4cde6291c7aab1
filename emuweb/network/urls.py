from django.urls import path

from emuweb.network import views
from emuweb.network.listings import LISTINGS
from emuweb.network.models import Settings
from emuweb.tables.views import first_tab, routes, tabs_of

TABS = [*tabs_of(LISTINGS), (Settings._meta.verbose_name, "network:settings")]

app_name = "network"
urlpatterns = [
    path("", first_tab, {"tabs": TABS}, "index"),
    path("settings/", views.edit_settings, {"tabs": TABS}, "settings"),
    *routes(LISTINGS, TABS),
]
