"""What the pages say of the layers."""

from __future__ import annotations

from django.utils.translation import gettext as _

from emuweb.timetables.models import Timetable
from emuweb.timetables.versions import layers_without


def after_withdrawing(timetable: Timetable) -> str:
    """What will hold once this version is out of force."""
    layers = layers_without(timetable)
    words = {"date": timetable.date, "other": layers.standing if timetable.daily else layers.base}
    if timetable.daily and layers.standing:
        said = [_("From %(date)s, this will hold: %(other)s.")]
    elif timetable.daily:
        said = [_("From %(date)s, there will be no timetable, except on days that another one covers.")]
    elif layers.base:
        said = [_("On %(date)s, this will hold: %(other)s.")]
    else:
        said = [_("On %(date)s, there will be no timetable.")]
    if timetable.ordered:
        said.append(_("Trains that the order cancelled will run, and its other changes will go."))
    elif layers.order and layers.base:
        said.append(_("The daily order for %(date)s stays in force."))
    return " ".join(said) % words


def withdrawal_question(timetable: Timetable) -> str:
    said = [_("Take this timetable out of force? It stays readable, and can be put back.")]
    said.append(after_withdrawing(timetable))
    if timetable.replaces_id and (timetable.ordered or not timetable.follows):
        said.append(_("To take back only the last change, press Undo instead."))
    return "\n\n".join(said)
