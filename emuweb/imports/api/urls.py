from django.urls import path
from rest_framework.routers import SimpleRouter

from emuweb.imports.api import downloads, guesses, uploads

router = SimpleRouter(use_regex_path=False)
router.register("imports", uploads.ImportViewSet, "imports")

urlpatterns = [
    path("scenario/", downloads.ScenarioView.as_view(), name="scenario"),
    path("files/<slug:table>.<slug:kind>", downloads.FileView.as_view(), name="file"),
    path("templates/<slug:table>.<slug:kind>", downloads.TemplateView.as_view(), name="template"),
    path("guesses/", guesses.GuessesView.as_view(), name="guesses"),
    path("guesses/<slug:table>/confirm/", guesses.ConfirmGuessView.as_view(), name="confirm_guess"),
    *router.urls,
]
