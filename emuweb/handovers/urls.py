from django.urls import path

from emuweb.handovers import views

app_name = "handovers"
urlpatterns = [
    path("", views.shift, name="shift"),
    path("notes/", views.add_note, name="add_note"),
    path("notes/<int:pk>/delete/", views.delete_note, name="delete_note"),
    path("sign/", views.sign, name="sign"),
    path("signed/", views.earlier, name="earlier"),
    path("signed/<int:pk>/", views.signed, name="signed"),
]
