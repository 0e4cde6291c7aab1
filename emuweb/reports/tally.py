"""One closed day in figures. It counts what closing wrote into the fleet, and so no look-ahead."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from emuweb.days.services.depot_work import depot_work
from emuweb.planning.models import DayClosing, Publication
from emuweb.reports.causes import Blame, Causes
from emuweb.reports.models import Cause, IrregularTrain, TypeDay, UnitDay
from scheduler import Activity, Scenario, Trip, TripKey, dispatch


class Tally:
    def __init__(self, closing: DayClosing, timetabled: Scenario) -> None:
        self.stored = stored = closing.plan
        self.scenario, self.timetabled = stored.scenario, timetabled
        self._units: dict[str, Counter[str]] = {unit.name: Counter() for unit in self.scenario.units}
        self._types: dict[str, Counter[str]] = defaultdict(
            Counter, {kind.name: Counter() for kind in self.scenario.types}
        )
        self._irregular: list[IrregularTrain] = []
        undone = {pair for work, pair in depot_work(stored).items() if work.key in closing.not_done}
        for unit, activities in dispatch.closed_part(self.scenario, stored.plan).items():
            figures = self._running(unit, [act for act in activities if (unit, act) not in undone])
            self._add(figures, [unit], self.scenario.unit_by_name[unit].type)
        self._count_trains()

    def rows(self) -> tuple[list[UnitDay], list[TypeDay], list[IrregularTrain]]:
        """Unsaved."""
        date, fleet = self.stored.date, self.scenario.unit_by_name
        return (
            [UnitDay(date=date, unit=name, type=fleet[name].type, **own) for name, own in self._units.items()],
            [TypeDay(date=date, type=name, **own) for name, own in self._types.items()],
            self._irregular,
        )

    def _add(self, figures: dict[str, int], units: Iterable[str], kind: str) -> None:
        self._types[kind].update(figures)
        for unit in self._units.keys() & units:
            self._units[unit].update(figures)

    def _running(self, unit: str, activities: Sequence[Activity]) -> dict[str, int]:
        km, limit, thrown_away = self.scenario.unit_by_name[unit].km, self.scenario.type_of(unit).max_km, 0
        for act in activities:
            if act.is_inspection:
                km, thrown_away = 0, thrown_away + max(0, limit - km)
            km += act.km
        return {
            "km": sum(act.km for act in activities),
            "empty_km": sum(act.km for act in activities if act.kind == "empty"),
            "towed_km": sum(act.km for act in activities if act.rescue == "tow"),
            "days_worked": int(any(act.kind == "train" for act in activities)),
            "inspections": sum(act.is_inspection for act in activities),
            "km_thrown_away": thrown_away,
        }

    def _count_trains(self) -> None:
        """Each on its own service date, however late it ran."""
        date, causes = self.stored.date, Causes(self.stored, self.timetabled)
        first = Publication.objects.filter(date=date).select_related("plan").earliest("number").plan.plan.units_on
        for key, trip in (self.timetabled.trips | self.scenario.trips).items():
            if trip.date != date or trip.kind == "standby":
                continue
            ran, meant = self.stored.plan.units_on.get(key, frozenset()), first.get(key, frozenset())
            kind, figures = self._type_for(trip, ran or meant), {"trains": int(bool(ran))}
            if row := self._irregularity(key, bool(ran), causes.of(key)):
                row.type = kind
                self._irregular.append(row)
                figures |= {name: int(getattr(row, name)) for name in ("minutes_late", "cancelled", "cut_short")}
                figures |= {"trains_late": int(row.minutes_late > 0), "uncovered": int(row.uncovered)}
            self._add(figures, ran or meant, kind)
            if ran and meant and ran != meant:
                self._add({"changes": 1}, ran ^ meant, kind)

    def _type_for(self, trip: Trip, units: Collection[str]) -> str:
        fleet = self.scenario.unit_by_name
        if known := fleet.keys() & units:
            return fleet[min(known)].type
        return trip.booked or (trip.types[0] if len(trip.types) == 1 else "")

    def _irregularity(self, key: TripKey, has_run: bool, blame: Blame | None) -> IrregularTrain | None:
        """A difference that no entry accounts for is a change of the timetable, and no train is late by that."""
        due, trip = self.timetabled.trips.get(key), self.scenario.trips.get(key)
        if trip and not has_run:
            return IrregularTrain(train=key[0], date=key[1], uncovered=True, cause=Cause.NO_UNIT)
        if due is None or blame is None:
            return None
        row = IrregularTrain(train=key[0], date=key[1], cancelled=trip is None, **blame._asdict())
        if trip:
            row.minutes_late = dispatch.minutes_late(due, trip)
            row.cut_short = (trip.origin, trip.destination) != (due.origin, due.destination)
        return row if row.cancelled or row.cut_short or row.minutes_late else None
