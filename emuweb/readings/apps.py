from django.apps import AppConfig


class ReadingsConfig(AppConfig):
    name = "emuweb.readings"

    def ready(self) -> None:
        from emuweb.readings import renames  # noqa: F401
