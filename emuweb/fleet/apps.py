from django.apps import AppConfig


class FleetConfig(AppConfig):
    name = "emuweb.fleet"

    def ready(self) -> None:
        from emuweb.fleet import absences, uses  # noqa: F401
