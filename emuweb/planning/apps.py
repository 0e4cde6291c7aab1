from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "emuweb.planning"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from emuweb.planning.services import master_data  # noqa: F401
