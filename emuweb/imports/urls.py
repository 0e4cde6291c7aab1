from django.urls import path

from emuweb.imports import views

app_name = "imports"
urlpatterns = [
    path("", views.new, name="new"),
    path("<int:pk>/", views.preview, name="preview"),
    path("<int:pk>/files/", views.change_files, name="files"),
    path("<int:pk>/discard/", views.discard, name="discard"),
    path("stored/<slug:table>.<slug:kind>", views.download_table, name="table"),
    path("templates/<slug:table>.<slug:kind>", views.download_template, name="template"),
]
