from django.apps import AppConfig


class TimetablesConfig(AppConfig):
    name = "emuweb.timetables"

    def ready(self) -> None:
        from emuweb.timetables import restricted_trains, uses  # noqa: F401
