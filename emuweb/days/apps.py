from django.apps import AppConfig


class DaysConfig(AppConfig):
    name = "emuweb.days"

    def ready(self) -> None:
        from emuweb.days.master_data import edits, reopening  # noqa: F401
