from django.urls import path

from emuweb.manual import views

app_name = "manual"
urlpatterns = [
    path("", views.index, name="index"),
    path("<path:name>", views.page, name="page"),
]
