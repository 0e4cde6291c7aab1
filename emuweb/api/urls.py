from django.urls import include, path, re_path

from emuweb.api import reference

app_name = "api"
urlpatterns = [
    path("", reference.RootView.as_view(), name="root"),
    path("schema/", reference.SchemaView.as_view(), name="schema"),
    path("docs/", reference.docs, name="docs"),
    path("", include("emuweb.network.api.urls")),
    path("", include("emuweb.fleet.api.urls")),
    path("", include("emuweb.readings.api")),
    path("", include("emuweb.maintenance.api")),
    path("", include("emuweb.timetables.api.urls")),
    path("", include("emuweb.imports.api.urls")),
    path("", include("emuweb.days.api.urls")),
    path("", include("emuweb.disruptions.api.urls")),
    path("", include("emuweb.plans.api.urls")),
    path("", include("emuweb.studies.api")),
    path("", include("emuweb.workbench.api")),
    path("", include("emuweb.workbench.papers_api")),
    path("", include("emuweb.yard.api.urls")),
    path("", include("emuweb.reports.api")),
    path("", include("emuweb.handovers.api")),
    re_path(r"", reference.NothingView.as_view()),
]
