from django.urls import path

from emuweb.studies import views

app_name = "studies"
urlpatterns = [
    path("plans/<int:pk>/adopt-fleet/", views.adopt_fleet, name="adopt_fleet"),
    path("plans/<int:pk>/what-if/", views.copy_plan, name="copy_plan"),
    path("studies/", views.index, name="studies"),
    path("studies/fleet-size/", views.size_fleet, name="size_fleet"),
    path("studies/<int:pk>/", views.whatif, name="whatif"),
    path("studies/<int:pk>/remove-change/", views.remove_change, name="remove_change"),
    path("studies/<int:pk>/plan/", views.plan_whatif, name="plan_whatif"),
    path("studies/<int:pk>/delete/", views.delete_whatif, name="delete_whatif"),
]
