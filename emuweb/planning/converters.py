"""Registers `<day:…>`, an ISO date, for routes."""

import datetime as dt

from django.urls import register_converter

from emuweb.planning.fields import FIRST_DATE, LAST_DATE


class DateConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> dt.date:
        if not FIRST_DATE <= (date := dt.date.fromisoformat(value)) <= LAST_DATE:
            raise ValueError(value)
        return date

    def to_url(self, value: dt.date | str) -> str:
        return str(value)


register_converter(DateConverter, "day")
