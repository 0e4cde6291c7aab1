from django.apps import AppConfig


class FleetConfig(AppConfig):
    name = "emuweb.fleet"

    def ready(self) -> None:
        from emuweb.fleet import absences, packages, uses  # noqa: F401
