from importlib import import_module

from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "emuweb.operations"

    def ready(self) -> None:
        import_module("emuweb.celery")  # so that tasks are sent to this installation's broker
