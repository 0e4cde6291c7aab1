from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emuweb.days.services.day_state import DayState
from emuweb.days.services.working_date import working_date
from emuweb.fleet.models import Crew, Package, PackageBooking, Unit, UnitType
from emuweb.network.models import Depot
from emuweb.tables.fields import date_input
from emuweb.tables.forms import Guarded
from scheduler import DAY, clock_text


class MonthFilter(forms.Form):
    q = forms.CharField(label=_("Unit"), required=False, widget=forms.TextInput({"type": "search", "size": 12}))
    type = forms.ChoiceField(label=_("Type"), required=False)
    depot = forms.ChoiceField(label=_("Depot"), required=False)
    package = forms.ChoiceField(label=_("Package"), required=False)
    only = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[
            ("", _("All units")),
            ("week", _("Work in the next 7 days")),
            ("booked", _("Booked")),
            ("held", _("Held")),
            ("away", _("Away or on loan")),
        ],
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        names = {"type": (UnitType, "name"), "depot": (Depot, "name"), "package": (Package, "package")}
        for field, (model, column) in names.items():
            known = sorted(set(model._default_manager.values_list(column, flat=True)))
            self.fields[field].choices = [("", _("All")), *zip(known, known, strict=True)]  # type: ignore[attr-defined]
        self.is_valid()

    def chosen(self, name: str) -> str:
        """A name that is no longer there filters nothing."""
        return str(self.cleaned_data.get(name) or "")


@dataclass(frozen=True)
class Shift:
    """A package in one shift of its crew, or else at any time of the day."""

    package: Package
    crew: Crew | None = None

    @property
    def key(self) -> str:
        return f"{self.package.pk}-{self.crew.pk if self.crew else ''}"

    def __str__(self) -> str:
        if not self.crew:
            return _("%(package)s · any time of the day") % {"package": self.package.package}
        return f"{self.package.package} · {self.crew.crew} {clock_text(self.crew.start)}–{clock_text(self.crew.end)}"


def shifts_of(unit: Unit) -> Iterator[Shift]:
    """A booking names no depot, so of shifts that are alike one is enough."""
    crews = [row for row in Crew.objects.select_related("depot") if not unit.home or row.depot.name in unit.home]
    for package in unit.type.packages.all():
        own = [row for row in crews if row.crew == package.crew and row.minutes >= package.minutes]
        distinct = {(row.start, row.end): row for row in own}
        yield from (Shift(package, row) for row in distinct.values())
        if len(distinct) != 1:
            yield Shift(package)


class BookingForm(Guarded):
    date = date_input(label=_("Day on which the shift starts"))
    shift = forms.ChoiceField(label=_("Package and shift"), widget=forms.RadioSelect)

    def __init__(self, data: Any, booking: PackageBooking) -> None:
        """What `booking` has already is chosen at first."""
        self.booking, self.shifts = booking, {shift.key: shift for shift in shifts_of(booking.unit)}
        seen = booking.digest() if booking.pk else ""
        super().__init__(data, initial={"date": booking.date, "shift": self._first_choice(), "seen": seen})
        self.fields["shift"].choices = [(key, str(shift)) for key, shift in self.shifts.items()]  # type: ignore[attr-defined]

    def _first_choice(self) -> str:
        start = self.booking.start
        own = [shift for shift in self.shifts.values() if shift.package.package == self.booking.package]
        crewed = ((shift, shift.crew) for shift in own if shift.crew and start is not None)
        holding = [shift for shift, crew in crewed if ((start or 0) - crew.start) % DAY < crew.minutes]
        return (holding or own)[-1].key if own else ""

    def clean(self) -> None:
        date, shift = self.cleaned_data.get("date"), self.shifts.get(self.cleaned_data.get("shift", ""))
        if not (date and shift and (crew := shift.crew)):
            return
        alike = Crew.objects.filter(crew=crew.crew, start=crew.start, end=crew.end)
        if not any(not row.days or date.isoweekday() in row.days for row in alike):
            self.add_error("date", _("The crew does not work this shift on that weekday."))
        elif (
            self.has_changed()
            and date == working_date()
            and crew.start + crew.minutes - shift.package.minutes < DayState(date).clock
        ):
            self.add_error("shift", _("Too little of this shift is left for the package."))

    def has_changed(self) -> bool:
        return not self.booking.pk or super().has_changed()

    def filled(self) -> PackageBooking:
        shift, booking = self.shifts[self.cleaned_data["shift"]], self.booking
        booking.date, booking.package = self.cleaned_data["date"], shift.package.package
        booking.start = shift.crew.start if shift.crew else None
        return booking


class FirstChoices(forms.Form):
    """What a link into the booking form may say."""

    date = date_input(required=False)
    package = forms.CharField(required=False, strip=False)
    start = forms.TimeField(required=False)

    def booking(self, unit: Unit) -> PackageBooking:
        self.is_valid()
        start = self.cleaned_data.pop("start", None)
        return PackageBooking(unit=unit, start=start and 60 * start.hour + start.minute, **self.cleaned_data)
