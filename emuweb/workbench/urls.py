from django.urls import path

from emuweb.workbench.views import comparing, editing, pictures, printing

app_name = "workbench"
urlpatterns = [
    path("<int:pk>/edit/", editing.edit, name="edit"),
    path("<int:pk>/undo/", editing.undo, name="undo"),
    path("<int:pk>/repair/", editing.repair, name="repair"),
    path("<int:pk>/legal/", editing.legal, name="legal"),
    path("<int:pk>/slots/", editing.slots, name="slots"),
    path("<int:pk>/why/", editing.why, name="why"),
    path("<int:pk>/diagram/", pictures.diagram, name="diagram"),
    path("<int:pk>/depots/", pictures.depots, name="depots"),
    path("<int:pk>/inspections/", pictures.inspections, name="inspections"),
    path("<int:pk>/km/", pictures.wear, name="wear"),
    path("<int:pk>/compare/", comparing.compare, name="compare"),
    path("<int:pk>/print/", printing.chart, name="print"),
    path("<int:pk>/sheets/", printing.sheets, name="sheets"),
    path("<int:pk>/papers/<slug:sheet>/", printing.papers, name="papers"),
]
