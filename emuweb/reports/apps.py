from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "emuweb.reports"

    def ready(self) -> None:
        from emuweb.reports import ledger  # noqa: F401
