from django.urls import path

from emuweb.planning import converters  # noqa: F401
from emuweb.plans import views

app_name = "plans"
urlpatterns = [
    path("days/<day:date>/manual-plan/", views.import_plan, name="import_plan"),
    path("plans/", views.plans, name="plans"),
    path("plans/<int:pk>/", views.plan, name="plan"),
    path("plans/<int:pk>/publish/", views.publish, name="publish"),
    path("plans/<int:pk>/discard/", views.discard, name="discard"),
    path("plans/<int:pk>/alternatives/", views.alternatives, name="alternatives"),
    path("plans/<int:pk>/search-longer/", views.search_longer, name="search_longer"),
    path("plans/<int:pk>/fixed-duties/", views.fixed_duties, name="fixed_duties"),
    path("plans/<int:pk>/export/<slug:kind>/", views.export, name="export"),
]
