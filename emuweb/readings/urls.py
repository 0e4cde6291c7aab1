from django.urls import path

from emuweb.readings import views

app_name = "readings"
urlpatterns = [
    path("", views.enter, name="enter"),
    path("confirm/", views.confirm, name="confirm"),
    path("<int:pk>/", views.show_batch, name="batch"),
    path("<int:pk>/undo/", views.undo, name="undo"),
]
