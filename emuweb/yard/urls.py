from django.urls import path

from emuweb.yard.views import nights, plans

app_name = "yard"
urlpatterns = [
    path("plans/<int:pk>/yard/", plans.plan, name="plan"),
    path("plans/<int:pk>/yard/places/", plans.places, name="places"),
    path("plans/<int:pk>/yard/move/", plans.move_stay, name="move_stay"),
    path("plans/<int:pk>/yard/undo/", plans.undo_edit, name="undo"),
    path("plans/<int:pk>/yard/close/", plans.close_track, name="close_track"),
    path("plans/nights/", nights.nights, name="nights"),
    path("plans/nights/new/", nights.new_night, name="new_night"),
    path("plans/nights/<int:pk>/", nights.night, name="night"),
    path("plans/nights/<int:pk>/again/", nights.new_night, name="night_again"),
    path("plans/nights/<int:pk>/places/", nights.places, name="night_places"),
    path("plans/nights/<int:pk>/move/", nights.move_stay, name="move_night_stay"),
    path("plans/nights/<int:pk>/repair/", nights.repair, name="repair_night"),
    path("plans/nights/<int:pk>/close/", nights.close_track, name="close_night_track"),
    path("plans/nights/<int:pk>/reopen/", nights.reopen_track, name="reopen_night_track"),
    path("plans/nights/<int:pk>/paper/", nights.paper, name="night_paper"),
    path("plans/nights/<int:pk>/shunting.json", nights.as_json, name="night_json"),
]
