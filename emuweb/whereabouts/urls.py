from django.urls import path

from emuweb.whereabouts import views

app_name = "whereabouts"
urlpatterns = [
    path("", views.find, name="find"),
    path("train/", views.train, name="train"),
]
