from django.urls import path

from emuweb.runs import views

app_name = "runs"
urlpatterns = [
    path("runs/", views.runs, name="runs"),
    path("runs/<int:pk>/", views.run, name="run"),
    path("runs/<int:pk>/progress/", views.progress, name="progress"),
    path("runs/<int:pk>/stop/", views.stop, name="stop"),
]
