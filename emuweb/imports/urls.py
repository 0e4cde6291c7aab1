from django.urls import path

from emuweb.imports import setup_views, views

app_name = "imports"
urlpatterns = [
    path("", views.new, name="new"),
    path("order/", views.new, {"order": True}, "order"),
    path("setup/", setup_views.setup, name="setup"),
    path("setup/confirm/", setup_views.confirm, name="confirm_guess"),
    path("<int:pk>/", views.preview, name="preview"),
    path("<int:pk>/files/", views.change_files, name="files"),
    path("<int:pk>/discard/", views.discard, name="discard"),
    path("stored/<slug:table>.<slug:kind>", views.download_table, name="table"),
    path("templates/<slug:table>.<slug:kind>", views.download_template, name="template"),
]
