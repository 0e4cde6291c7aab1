from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from emuweb.api import downloads, fleet, imports, reference, timetables
from emuweb.api.rows import RowViewSet, viewset_for
from emuweb.fleet import listings as fleet_listings
from emuweb.network import listings as network_listings
from emuweb.timetables import listings as timetable_listings

router = SimpleRouter(use_regex_path=False)
for listing in network_listings.LISTINGS + fleet_listings.LISTINGS + timetable_listings.LISTINGS:
    base = fleet.UnitActions if listing is fleet_listings.UNITS else RowViewSet
    router.register(listing.slug, viewset_for(listing, base), listing.name)
router.register("timetables", timetables.TimetableViewSet, "timetables")
router.register("timetables/<int:timetable>/trains", timetables.TrainViewSet, "trains")
router.register("timetables/<int:timetable>/paths", timetables.PathViewSet, "paths")
router.register("imports", imports.ImportViewSet, "imports")

app_name = "api"
urlpatterns = [
    path("", reference.RootView.as_view(), name="root"),
    path("schema/", reference.SchemaView.as_view(), name="schema"),
    path("docs/", reference.docs, name="docs"),
    path("settings/", fleet.SettingsView.as_view(), name="settings"),
    path("fleet/", fleet.FleetView.as_view(), name="fleet"),
    path("scenario/", downloads.ScenarioView.as_view(), name="scenario"),
    path("files/<slug:table>.<slug:kind>", downloads.FileView.as_view(), name="file"),
    path("templates/<slug:table>.<slug:kind>", downloads.TemplateView.as_view(), name="template"),
    *router.urls,
    path("", include("emuweb.planning.api.urls")),
    re_path(r"", reference.NothingView.as_view()),
]
