from django.urls import path

from emuweb.maintenance import views

app_name = "maintenance"
urlpatterns = [
    path("", views.show_month, name="month"),
    path("units/<int:pk>/", views.show_unit, name="unit"),
    path("bookings/<int:pk>/", views.move_booking, name="booking"),
]
