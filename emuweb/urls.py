from django.urls import include, path

from emuweb.accounts.views import choose_language

urlpatterns = [
    path("accounts/", include("emuweb.accounts.urls")),
    path("network/", include("emuweb.network.urls")),
    path("fleet/readings/", include("emuweb.readings.urls")),
    path("fleet/", include("emuweb.fleet.urls")),
    path("maintenance/", include("emuweb.maintenance.urls")),
    path("timetables/", include("emuweb.timetables.urls")),
    path("imports/", include("emuweb.imports.urls")),
    path("workbench/", include("emuweb.workbench.urls")),
    path("reports/", include("emuweb.reports.urls")),
    path("handover/", include("emuweb.handovers.urls")),
    path("find/", include("emuweb.whereabouts.urls")),
    path("manual/", include("emuweb.manual.urls")),
    path("api/v1/", include("emuweb.api.urls")),
    path("language/", choose_language, name="set_language"),
    path("", include("emuweb.operations.urls")),
    path("", include("emuweb.runs.urls")),
    path("", include("emuweb.days.urls")),
    path("", include("emuweb.disruptions.urls")),
    path("", include("emuweb.studies.urls")),
    path("", include("emuweb.plans.urls")),
    path("", include("emuweb.yard.urls")),
]
handler404 = "emuweb.operations.proxies.not_found"
handler500 = "emuweb.operations.views.server_error"
