from django.urls import path, re_path

from emuweb.api import reference

app_name = "api"
urlpatterns = [
    path("", reference.RootView.as_view(), name="root"),
    path("schema/", reference.SchemaView.as_view(), name="schema"),
    path("docs/", reference.docs, name="docs"),
    re_path(r"^.*/$", reference.NothingView.as_view()),
]
