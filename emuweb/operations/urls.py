from django.urls import path

from emuweb.operations import views

app_name = "operations"
urlpatterns = [
    path("healthz", views.health, name="health"),
    path("readyz", views.readiness, name="readiness"),
    path("status/", views.status, name="status"),
]
