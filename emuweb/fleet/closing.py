"""The stored fleet moved on by one day."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

import scheduler
from emuweb.fleet.absences import absences_by_unit
from emuweb.fleet.carried import NO_LAST_MOVE, with_true_partners
from emuweb.fleet.models import Level, Unit, UnitEvent, UnitLevel, UnitType
from emuweb.fleet.records import unit_row
from emuweb.fleet.tracks import NO_TRACK, on_known_tracks, still_telling
from emuweb.network.models import Depot, Place, Track
from emuweb.tables import rows
from emuweb.tables.rows import Values
from scheduler import DAY, Scenario, absence_on, after_a_day_away, to_datetime
from scheduler.dispatch import RollOver, minutes_standing


class Closing:
    """The plan knows the fleet as it was when solved. Renamings and corrections made since are carried along."""

    def __init__(self, scenario: Scenario, rolled: RollOver, *, same_day: bool) -> None:
        self.scenario, self.rolled, self.same_day = scenario, rolled, same_day
        self.stored = {unit["name"]: unit for unit in rows.read(Unit).values()}
        self.ended = {unit.name: unit for unit in rolled.units}
        renamed = UnitEvent.objects.exclude(former_name="").order_by("pk").values_list("unit", "former_name")
        self.planned_as = {name: old for name, old in renamed if old in self.ended and old not in self.stored}
        self.planned_as |= {name: name for name in self.stored if name in self.ended}
        # The stored absences have the last word on a unit that has not run, whatever the plan knew of them.
        absent = {name: own for name, own in absences_by_unit().items() if absence_on(own, scenario.date)}
        self.away = {name: own for name, own in absent.items() if not self.day_of(name)["km_added"]}
        planned_away = {name for name, presence in scenario.presence.items() if presence.before}
        self.planned_as = {
            n: old for n, old in self.planned_as.items() if n not in self.away and old not in planned_away
        }

    def units(self) -> list[Values]:
        units = [self._unit(unit) | self._lifetime(unit) for unit in self.stored.values()]
        units = with_true_partners([unit | self._off_the_railway(unit) for unit in units])
        return on_known_tracks(units, rows.read(Track).values())

    def counters(self) -> list[Values]:
        """One for each unit and each level of its type."""
        stored = {(row["unit"], row["level"]): row for row in rows.read(UnitLevel).values()}
        began, ended = ({(r.unit, r.level): r for r in of.unit_levels} for of in (self.scenario, self.rolled))
        levels, counters = rows.read(Level).values(), []
        for name, unit in self.stored.items():
            for level in (row["level"] for row in levels if row["type"] == unit["type"]):
                fresh, planned = scheduler.UnitLevel(name, level), (self.planned_as.get(name, ""), level)
                row = stored.get((name, level), vars(fresh))
                if planned in ended:
                    counters.append(row | self._wear(row, began.get(planned, fresh), ended[planned], name, level))
                else:
                    counters.append(row | self.unplanned_wear(row, unit, level))
        return counters

    def targets(self) -> list[Values]:
        places, types = (set(model.objects.values_list("name", flat=True)) for model in (Place, UnitType))
        return [vars(row) for row in self.rolled.targets if row.location in places and row.type in types]

    def past_inspections(self) -> list[Values]:
        depots = set(Depot.objects.values_list("name", flat=True))
        return [vars(row) for row in self.rolled.past_inspections if row.unit in self.stored and row.depot in depots]

    def past_shunting(self) -> list[Values]:
        steps = map(rows.values_of, self.rolled.past_shunting)
        return still_telling(steps, self.stored.values(), rows.read(Track).values())

    def precedents(self) -> list[Values]:
        types = set(UnitType.objects.values_list("name", flat=True))
        return [vars(row) for row in self.rolled.precedents if row.type in types]

    def day_of(self, name: str) -> dict[str, Any]:
        """For the unit's history."""
        run = self.rolled.runs.get(self.planned_as.get(name, ""))
        return {"km_added": run.km, "trains": run.trains, "inspections": run.inspections} if run else {"km_added": 0}

    def _unit(self, stored: Values) -> Values:
        name = stored["name"]
        if name not in self.planned_as:  # in reserve, or added since: it stood still, but the clock did not
            return stored | NO_LAST_MOVE | self.unplanned_wear(stored, stored, level=1) | {"in_service": False}
        began, ended = self.scenario.unit_by_name[self.planned_as[name]], self.ended[self.planned_as[name]]
        row = unit_row(ended, self.rolled.date) | {column: stored[column] for column in ("name", "type", "home")}
        if self._was_placed_by_hand(stored, began):
            row |= NO_LAST_MOVE | {column: stored[column] for column in ("location", "formation", "ready", *NO_TRACK)}
        return row | self._wear(stored, began, ended, name, level=1)

    def _lifetime(self, stored: Values) -> Values:
        """It is no longer known if days were left out. The next reading gives it again."""
        known = stored["lifetime_km"] is not None and self.same_day
        return {"lifetime_km": stored["lifetime_km"] + self.day_of(stored["name"])["km_added"] if known else None}

    def _off_the_railway(self, unit: Values) -> Values:
        """The scenario knows in which depot a unit that is away is listed."""
        if unit["name"] not in self.away:
            return {}
        record = scheduler.Unit(unit["name"], unit["type"], unit["location"], home=tuple(unit["home"]))
        (listed,) = replace(self.scenario, units=(record,), absences=tuple(self.away[record.name])).units
        return {"location": listed.location, "formation": ""} | NO_TRACK

    def _was_placed_by_hand(self, stored: Values, began: scheduler.Unit) -> bool:
        """A unit that the plan never moved is where a person has since said that it is."""
        run = self.rolled.runs.get(began.name)
        moved = run is not None and (run.km or run.trains or self.ended[began.name].location != began.location)
        planned = unit_row(began, self.scenario.date)
        edited = any(stored[column] != planned[column] for column in ("location", "formation"))
        postponed = (stored["ready"] or dt.datetime.min) > to_datetime(self.rolled.date, self.scenario.start)
        return self.same_day and not moved and (edited or postponed)

    def unplanned_wear(self, counter: Values, unit: Values, level: int) -> Values:
        """For a counter that the plan did not know."""
        if own := self.away.get(unit["name"]):
            km, minutes = after_a_day_away(own, self.scenario.date, level, counter["km"], counter["minutes"])
            return {"km": km, "minutes": minutes}
        minutes = minutes_standing(self.scenario, unit["location"], DAY, level)
        return {"km": counter["km"] + self.day_of(unit["name"])["km_added"], "minutes": counter["minutes"] + minutes}

    def _wear(self, stored: Values, began: Any, ended: Any, name: str, level: int) -> Values:
        """A correction counts on, unless an inspection has reset the counter."""
        run = self.rolled.runs.get(self.planned_as[name])
        carried = self.same_day and not (run and run.resets(level))
        corrections = {column: (stored[column] - getattr(began, column)) * carried for column in ("km", "minutes")}
        return {column: max(0, getattr(ended, column) + by) for column, by in corrections.items()}
