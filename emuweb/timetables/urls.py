from django.urls import path
from django.utils.translation import gettext_lazy as _

from emuweb.tables.views import routes, tabs_of
from emuweb.timetables import views
from emuweb.timetables.listings import LISTINGS, PATHS, TRAINS

TABS = [(_("timetables"), "timetables:index"), *tabs_of(LISTINGS)]

app_name = "timetables"
urlpatterns = [
    path("", views.index, {"tabs": TABS}, "index"),
    path("add/", views.new_timetable, name="add"),
    path("<int:pk>/", views.show_entries, {"listing": TRAINS}, "timetable"),
    path("<int:pk>/versions/", views.show_versions, name="versions"),
    path("<int:pk>/difference/", views.show_difference, name="difference"),
    path("<int:pk>/copy/", views.new_timetable, name="copy"),
    path("<int:pk>/restore/", views.restore, name="restore"),
    path("<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("<int:pk>/undo/", views.undo, name="undo"),
    path("<int:pk>/trains/add/", views.edit_entry, {"listing": TRAINS}, "train_add"),
    path("<int:pk>/trains/<int:train>/edit/", views.edit_entry, {"listing": TRAINS}, "train"),
    path("<int:pk>/trains/<int:train>/delete/", views.delete_entry, {"listing": TRAINS}, "train_delete"),
    path("<int:pk>/paths/", views.show_entries, {"listing": PATHS}, "paths"),
    path("<int:pk>/paths/add/", views.edit_entry, {"listing": PATHS}, "path_add"),
    path("<int:pk>/paths/<int:train>/edit/", views.edit_entry, {"listing": PATHS}, "path"),
    path("<int:pk>/paths/<int:train>/delete/", views.delete_entry, {"listing": PATHS}, "path_delete"),
    *routes(LISTINGS, TABS),
]
