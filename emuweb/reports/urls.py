from django.urls import path

from emuweb.reports.views import report

app_name = "reports"
urlpatterns = [
    path("", report, name="summary"),
    *(path(f"{tab}/", report, {"tab": tab}, tab) for tab in ("units", "days", "trains")),
    path("workbook.xlsx", report, {"tab": "workbook"}, "workbook"),
]
