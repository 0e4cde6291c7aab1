from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.tables.fields import date_input


def daily_input(**options: Any) -> forms.TypedChoiceField:
    choices = [("daily", _("Every day from this date on")), ("dated", _("On this date only"))]
    return forms.TypedChoiceField(label=_("The trains run"), choices=choices, coerce="daily".__eq__, **options)


class ValidityForm(forms.Form):
    date = date_input(label=_("Date"))
    daily = daily_input(initial="dated")


class DayForm(forms.Form):
    date = date_input(label=_("In force on"))
