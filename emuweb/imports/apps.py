from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "emuweb.imports"

    def ready(self) -> None:
        from emuweb.imports import guesses  # noqa: F401
